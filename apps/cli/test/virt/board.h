/* The board `virt`. Output goes through semihosting, so that it leaves the UART alone. */
#include <stdint.h>
#if __STDC_HOSTED__
#include <stdio.h>
#endif

#define WORD(address) (*(volatile uint32_t *)(address))
#define UART(offset) (*(volatile uint8_t *)(0x10000000 + (offset)))
#define MSIP(hart) WORD(0x2000000 + 4 * (hart))
#define MTIMECMP(hart) (*(volatile uint64_t *)(0x2004000 + 8 * (hart)))
#define MTIME WORD(0x200bff8)
#define PRIORITY(source) WORD(0xc000000 + 4 * (source))
#define PENDING WORD(0xc001000)
#define ENABLE(hart) WORD(0xc002000 + 0x100 * (hart))
#define THRESHOLD(hart) WORD(0xc200000 + 0x2000 * (hart))
#define CLAIM(hart) WORD(0xc200004 + 0x2000 * (hart))
#define FINISHER WORD(0x100000)

#define READ(csr) ({ unsigned value; __asm__ volatile("csrr %0, " #csr : "=r"(value)); value; })
#define CSR(operation, csr, value) __asm__ volatile("csr" #operation " " #csr ", %0" : : "r"(value) : "memory")
#define WFI() __asm__ volatile("wfi" : : : "memory")

enum { RBR, IER, IIR, LCR, MCR, LSR, MSR, SCR, UART_SOURCE = 10 };
