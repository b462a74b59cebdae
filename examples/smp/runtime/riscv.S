/* What the runtime needs of a RISC-V hart. */
        .section .boot, "ax"
        .global _start, switch_context, set_thread_pointer
/* Every hart starts here. A board's reset stub leaves its device tree in a1. */
_start:
        .option push
        .option norelax
        la      gp, __global_pointer$
        .option pop
        csrr    a0, mhartid
        addi    t0, a0, 1
        slli    t0, t0, 10
        la      sp, core_stacks
        add     sp, sp, t0
        tail    start_core

        .text
/* Saves the context in a0, and goes on with that in a1. The first two words are the return address and the stack. */
switch_context:
        .set    offset, 0
        .irp    register, ra, sp, s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11
        sw      \register, offset(a0)
        lw      \register, offset(a1)
        .set    offset, offset + 4
        .endr
        ret

set_thread_pointer:
        mv      tp, a0
        ret
