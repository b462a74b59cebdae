/* Where every core starts, and its two semihosting calls. */
        .syntax unified
        .arm
        .text

        .equ    SYS_WRITE0, 0x04
        .equ    SYS_EXIT_EXTENDED, 0x20
        .equ    APPLICATION_EXIT, 0x20026

        .global _start, host_exit, host_print

        .type   _start, %function
_start:
        ldr     sp, =stack_top
        ldr     r1, =bss_start
        ldr     r2, =bss_end
        mov     r0, #0
clear:  cmp     r1, r2
        strlo   r0, [r1], #4
        blo     clear
        bl      main

        .type   host_exit, %function
host_exit:
        mov     r1, r0
        ldr     r0, =APPLICATION_EXIT
        push    {r0, r1}
        mov     r1, sp
        mov     r0, #SYS_EXIT_EXTENDED
        svc     0x123456
        b       .

        .type   host_print, %function
host_print:
        push    {lr}
        mov     r1, r0
        mov     r0, #SYS_WRITE0
        svc     0x123456
        pop     {pc}
