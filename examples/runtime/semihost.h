/* The call through which a program asks the simulator, or a debugger, for the console, files and its arguments. */
#ifndef SEMIHOST_H
#define SEMIHOST_H

enum {
  SYS_OPEN = 0x01,
  SYS_CLOSE = 0x02,
  SYS_WRITE0 = 0x04,
  SYS_WRITE = 0x05,
  SYS_READ = 0x06,
  SYS_GET_CMDLINE = 0x15,
  SYS_EXIT_EXTENDED = 0x20,
};
enum { ADP_STOPPED_APPLICATION_EXIT = 0x20026 };

/* LR is listed because a debugger on real hardware lets the SVC be taken, which overwrites it in supervisor mode. */
static inline int semihost(int operation, const void *parameter) {
  register int r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = parameter;
  __asm__ volatile("svc 0x123456" : "+r"(r0) : "r"(r1) : "lr", "memory");
  return r0;
}

#endif
