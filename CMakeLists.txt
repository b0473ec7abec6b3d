cmake_minimum_required(VERSION 3.25)
project(hisp VERSION 0.1.0 LANGUAGES CXX)

option(HISP_TESTS "Build the unit tests and the load generator" ON)
option(HISP_FUZZ "Instrument for libFuzzer, which takes Clang" OFF)
set(HISP_SANITIZE "" CACHE STRING "Value for -fsanitize, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Designated initialisers leave members at their defaults on purpose.
add_compile_options(-Wall -Wextra -Werror -Wno-missing-field-initializers
                    -Wformat-security -fstack-protector-strong -fstack-clash-protection)
# Files are compiled together, so plain -Wshadow would hold one file's names against another's.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wshadow=local>)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
    add_compile_options(-fcf-protection)
elseif(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
    add_compile_options(-mbranch-protection=standard)
endif()
add_link_options(LINKER:-z,relro,-z,now,-z,noexecstack)
add_compile_definitions(_GLIBCXX_ASSERTIONS OPENSSL_NO_DEPRECATED)
if(HISP_SANITIZE)
    add_compile_options(-O1 -g1 -fsanitize=${HISP_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${HISP_SANITIZE})
    # Relocating the sanitizers' tables would take a fifth of a second at every start.
    string(APPEND CMAKE_EXE_LINKER_FLAGS " -no-pie")
else()
    include(CheckPIESupported)
    check_pie_supported()
    # GCC 12 reports overlaps that are not there in std::string (its bug 105329).
    add_compile_options(-O2 -Wno-restrict)
    add_compile_definitions(_FORTIFY_SOURCE=2)
endif()

if(HISP_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

find_package(Threads REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(Boost 1.81 CONFIG REQUIRED COMPONENTS json url)
find_package(fmt REQUIRED)
find_package(spdlog REQUIRED)
find_package(CLI11 REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(cares REQUIRED IMPORTED_TARGET libcares)
pkg_check_modules(ldap REQUIRED IMPORTED_TARGET ldap lber)
pkg_check_modules(lmdb REQUIRED IMPORTED_TARGET lmdb)
pkg_check_modules(pq REQUIRED IMPORTED_TARGET libpq>=14)
pkg_check_modules(qrencode REQUIRED IMPORTED_TARGET libqrencode)
pkg_check_modules(zip REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(tinyxml2 REQUIRED IMPORTED_TARGET tinyxml2)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)
find_library(MIMETIC_LIBRARY mimetic REQUIRED)

include(cmake/Library.cmake)
# Each folder with a CMakeLists.txt is a library, which says there what it may include.
file(GLOB_RECURSE lists CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} hisp/CMakeLists.txt)
list(TRANSFORM lists REPLACE "/CMakeLists.txt$" "" OUTPUT_VARIABLE program_folders)
foreach(folder base mime atom certs smime mdn store net ${program_folders})
    add_subdirectory(${folder})
endforeach()

add_subdirectory(packaging)

if(HISP_TESTS)
    add_subdirectory(tests/fuzz)
    add_subdirectory(tests/unit)
    add_subdirectory(tests/bench)
    add_subdirectory(tests/faults)
endif()
