/* Runs a function on another stack, as a kernel does with a task. */
#pragma once

void run_on_stack(void (*task)(void), void *top);

#ifdef __riscv
__asm__(".pushsection .text.run_on_stack, \"ax\"; .type run_on_stack, %function; run_on_stack:\n"
        "addi sp, sp, -16; sw ra, 12(sp); sw s0, 8(sp); mv s0, sp; mv sp, a1; jalr a0\n"
        "mv sp, s0; lw s0, 8(sp); lw ra, 12(sp); addi sp, sp, 16; ret\n"
        ".size run_on_stack, . - run_on_stack; .popsection");
#else
__asm__(".pushsection .text.run_on_stack, \"ax\"; .syntax unified; .balign 4; .type run_on_stack, %function; run_on_stack:\n"
        "push {r4, lr}; mov r4, sp; mov sp, r1; blx r0; mov sp, r4; pop {r4, pc}\n"
        ".size run_on_stack, . - run_on_stack; .popsection");
#endif
