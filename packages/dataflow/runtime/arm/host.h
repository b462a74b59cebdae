/* What a core asks of the simulator or a debugger, by semihosting. See start.S. */
#ifndef HOST_H
#define HOST_H

#include <stdint.h>

#define io_read(place) (place)
#define io_write(place, word) ((place) = (word))

void host_print(const char *text);
_Noreturn void host_exit(int status);

/* This platform has no switches, so all applications in the tables are active. It has no timer either. */
static inline uint32_t host_switches(void) { return UINT32_MAX; }
static inline uint64_t host_timer(void) { return 0; }

#endif
