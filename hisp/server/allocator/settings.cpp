// Read by jemalloc, if the program is linked with it. Freed memory is reused for a second and then
// given back, also when the program is idle.
extern "C" const char* const malloc_conf = "background_thread:true,dirty_decay_ms:1000";
