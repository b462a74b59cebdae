/* The loader points the stack at the top of RAM. Semihosting's extended exit takes a reason and a status. */
        .file   "start.S"
        .text
        .global _start
        .type   _start, %function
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
        .size   _start, . - _start
