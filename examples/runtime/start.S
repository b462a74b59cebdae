/* Where every core starts, in supervisor mode. Each has its own copy of the program and its own stack. */
        .file   "start.S"
        .syntax unified
        .arm
        .text

        .global _start
        .type   _start, %function
_start:
        ldr     sp, =stack_top
        ldr     r0, =bss_start
        ldr     r1, =bss_end
        mov     r2, #0
1:      cmp     r0, r1
        strlo   r2, [r0], #4
        blo     1b
        bl      main
        b       exit_core
        .size   _start, . - _start
