/*
 * FUNCTIONS functions that all differ, and a table of them. Each has STEPS steps of eight instructions, in a loop if
 * ITERATIONS is defined. They are in assembly because a compiler would take minutes over megabytes of code.
 */
        .syntax unified
        .arm

        .section .rodata
        .balign 4
        .global functions
functions:

        .text
        .set    seed, 1
        .rept   FUNCTIONS
1:
        .pushsection .rodata
        .word   1b
        .popsection
#ifdef ITERATIONS
        mov     r3, #ITERATIONS
#endif
2:
        .rept   STEPS
        .set    seed, (seed * 1664525 + 1013904223) & 0xffffffff
        ldr     r2, [r1, #(seed >> 24) & 0xfc]
        add     r0, r0, #(seed >> 18) & 0xff
        eor     r0, r0, r0, lsr #1 + ((seed >> 14) & 15)
        add     r0, r2, r0, ror #1 + ((seed >> 10) & 15)
        cmp     r0, r2
        subhi   r2, r2, r0, lsl #3
        eor     r2, r2, r0, ror #9
        str     r2, [r1, #(seed >> 4) & 0xfc]
        .endr
#ifdef ITERATIONS
        subs    r3, r3, #1
        bne     2b
#endif
        bx      lr
        .endr
