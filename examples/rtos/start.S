/* Start-up, the exception vectors and the context switch. */
        .file   "start.S"
        .syntax unified
        .arm

        .equ    IRQ_MODE, 0xd2          /* both with interrupts masked */
        .equ    SVC_MODE, 0xd3
        .equ    SAVED_PC, 60            /* offsets in a Context */
        .equ    SAVED_CPSR, 64

        .section .text.entry, "ax"
        .global _start
        .type   _start, %function
_start:
        msr     cpsr_c, #IRQ_MODE
        ldr     sp, =irq_stack_top
        msr     cpsr_c, #SVC_MODE
        ldr     sp, =svc_stack_top

        adr     r0, vectors
        adr     r1, vectors_end
        mov     r2, #0
1:      ldr     r3, [r0], #4
        str     r3, [r2], #4
        cmp     r0, r1
        blo     1b

        ldr     r0, =bss_start
        ldr     r1, =bss_end
        mov     r2, #0
2:      cmp     r0, r1
        strlo   r2, [r0], #4
        blo     2b
        b       main
        .size   _start, . - _start

/* Copied to address 0. Each vector jumps through the word that lies 32 bytes after it. */
vectors:
        .rept   8
        ldr     pc, [pc, #24]
        .endr
        .word   _start, fault, on_svc, fault, fault, fault, on_irq, fault
vectors_end:

fault:
        msr     cpsr_c, #SVC_MODE
        mov     r0, #1
        b       board_exit

/* Tasks run in system mode, which shares the user registers that `^` reaches. LR holds where the task goes on. */
        .macro  save_task
        push    {r0}
        ldr     r0, =current_task
        ldr     r0, [r0]
        stmib   r0, {r1-r14}^
        mrs     r1, spsr
        str     r1, [r0, #SAVED_CPSR]
        str     lr, [r0, #SAVED_PC]
        pop     {r1}
        str     r1, [r0]
        .endm

on_svc:
        save_task
        b       run_next_task

on_irq:
        sub     lr, lr, #4
        save_task
        bl      board_serve_interrupt

        .global run_next_task
        .type   run_next_task, %function
run_next_task:
        bl      choose_task
        mov     lr, r0
        ldr     r0, [lr, #SAVED_CPSR]
        msr     spsr_cxsf, r0
        ldmia   lr, {r0-r14}^
        nop                             /* ARMv5 forbids a banked register right after that */
        ldr     lr, [lr, #SAVED_PC]
        movs    pc, lr
        .size   run_next_task, . - run_next_task
