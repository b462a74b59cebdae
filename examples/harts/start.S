/* The board's reset stub jumps here with the hart's number in a0 and the device tree in a1. */
        .file   "start.S"
        .text
        .global _start
        .type   _start, %function
_start:
        addi    t0, a0, 1
        slli    t0, t0, 12
        la      sp, _end + 15
        andi    sp, sp, -16
        add     sp, sp, t0
        tail    run
        .size   _start, . - _start
