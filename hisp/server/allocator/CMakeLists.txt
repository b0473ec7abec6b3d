# glibc either maps each large buffer anew, which costs a third of a large message's CPU in page
# faults, or keeps the memory for good. A sanitizer brings an allocator of its own.
add_library(hisp_allocator OBJECT settings.cpp)
if(NOT HISP_SANITIZE)
    pkg_check_modules(jemalloc REQUIRED IMPORTED_TARGET GLOBAL jemalloc)
    target_link_libraries(hisp_allocator PUBLIC PkgConfig::jemalloc)
endif()
