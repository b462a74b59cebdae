/* What the runtime needs of an ARM926. It has no register for the thread's pointer, so a table has one for each core. */
        .section .boot, "ax"
        .global _start, switch_context, set_thread_pointer, __aeabi_read_tp
        .type   switch_context, %function
        .type   set_thread_pointer, %function
        .type   __aeabi_read_tp, %function
/* Every core starts here. The vectors stay empty, so that a fault ends the run with its place. */
        .space  32
_start:
        mrc     p15, 0, r0, c0, c0, 5
        ldr     sp, =core_stacks + 1024
        add     sp, sp, r0, lsl #10
        mov     r1, #0
        b       start_core

/* Saves the context in r0, and goes on with that in r1. The first two words are the return address and the stack. */
switch_context:
        str     lr, [r0], #4
        str     sp, [r0], #4
        stm     r0, {r4-r11}
        ldr     lr, [r1], #4
        ldr     sp, [r1], #4
        ldm     r1, {r4-r11}
        bx      lr

/* The ABI has 8 bytes before a thread's variables, rounded up to their alignment. */
set_thread_pointer:
        mrc     p15, 0, r1, c0, c0, 5
        ldr     r2, =thread_pointers
        ldr     r3, =tls_alignment
        sub     r0, r0, r3
        str     r0, [r2, r1, lsl #2]
        bx      lr

/* It may change no register but r0 and ip. */
__aeabi_read_tp:
        mrc     p15, 0, r0, c0, c0, 5
        ldr     ip, =thread_pointers
        ldr     r0, [ip, r0, lsl #2]
        bx      lr

        .bss
        .balign 1024
thread_pointers:
        .space  4 * 1024
