/* The interrupt vector and start-up of both programs. The other vectors stay zero, so the simulator reports a fault. */
        .file   "start.S"
        .syntax unified
        .arm

        .section .vectors, "ax"
        .space  0x18
        b       interrupt

        .text
        .global _start
        .type   _start, %function
_start:
        msr     cpsr_c, #0xd2
        ldr     sp, =interrupt_stack_top
        msr     cpsr_c, #0xd3
        ldr     sp, =stack_top
        bl      main
        /* Semihosting's extended exit takes a reason and a status. */
        mov     r1, r0
        ldr     r0, =0x20026
        push    {r0, r1}
        mov     r1, sp
        mov     r0, #0x20
        svc     0x123456
        .size   _start, . - _start

        .type   interrupt, %function
interrupt:
        sub     lr, lr, #4
        push    {r0-r3, ip, lr}
        bl      on_interrupt
        ldm     sp!, {r0-r3, ip, pc}^
        .size   interrupt, . - interrupt
