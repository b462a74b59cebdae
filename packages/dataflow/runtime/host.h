/* What a core asks of the simulator or a debugger, by semihosting. See start.S. */
#ifndef HOST_H
#define HOST_H

void host_print(const char *text);
_Noreturn void host_exit(int status);

#endif
