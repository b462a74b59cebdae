/* The start-up of both programs. The loader points the stack at the top of RAM, and zeroes .bss. */
        .file   "start.S"
        .text
        .global _start
        .type   _start, %function
/* Semihosting's extended exit takes a reason and a status. */
#ifdef __riscv
_start:
        call    main
        addi    sp, sp, -16
        li      t0, 0x20026
        sw      t0, 0(sp)
        sw      a0, 4(sp)
        mv      a1, sp
        li      a0, 0x20
        .option norvc
        slli    zero, zero, 31
        ebreak
        srai    zero, zero, 7
#else
_start:
        bl      main
        mov     r1, r0
        ldr     r0, =0x20026
        push    {r0, r1}
        mov     r1, sp
        mov     r0, #0x20
        svc     0x123456
#endif
        .size   _start, . - _start
