/* Where every core starts. Its RAM has been loaded whole, so there is nothing to clear. */
        .section .start, "ax"
        .global _start
_start:
        la      sp, stack_top
        call    main
        tail    host_exit
