/*
 * The context switches of the test's kernel. Each builds the frame of one of FreeRTOS's ports, which FRAME chooses.
 * `hold` gives each register its own number plus 0x100, and some floating-point ones theirs plus 1, and then yields.
 */
#define CM3 1
#define CM0_NEWER 2
#define CM4F 3
#define ARM7 4
#define RISCV_OLDEST 5
#define RISCV_NESTING 6
#define RISCV_NEWEST 7

#define TEXT(x) #x
#define NUMBER(x) TEXT(x)
#define FUNCTION(name) ".global " #name "; .type " #name ", %function; " #name ":\n"

typedef unsigned word;

/* Stores the top of the stack that has been left, chooses a task, and returns the top of its stack. */
word *swap_stacks(word *top);
void yield(void), hold(void), launch(word *top);
word semihost(word operation, void *parameter);

#if FRAME <= CM4F
enum { OWN_WORDS = FRAME == CM3 ? 8 : 9 };
__asm__(".syntax unified; .cfi_sections .debug_frame; .set FRAME, " NUMBER(FRAME) "\n"
        ".section .vectors, \"a\"; .word 0x20010000, _start; .space 36; .word on_svc, 0, 0, on_pendsv; .text; .thumb\n"
        FUNCTION(_start) "movs r0, #0; bl main\n"
        FUNCTION(semihost) "bkpt 0xab; bx lr\n"
        FUNCTION(yield) ".cfi_startproc; ldr r0, =0xe000ed04; ldr r1, =1 << 28; str r1, [r0]; isb; bx lr; .cfi_endproc\n"
        FUNCTION(launch)
        ".if FRAME == 3; ldr r1, =0xe000ed88; ldr r2, =0xf << 20; str r2, [r1]; .endif; svc 0\n"
        FUNCTION(on_pendsv) "mrs r0, psp\n"
        ".if FRAME == 3; tst lr, #16; it eq; vstmdbeq r0!, {s16-s31}; stmdb r0!, {r4-r11, lr}\n"
        ".else; subs r0, #16; mov r1, r8; mov r2, r9; mov r3, r10; stmia r0!, {r1-r3}; mov r1, r11; str r1, [r0]\n"
        "subs r0, #28; stmia r0!, {r4-r7}; subs r0, #16\n"
        ".if FRAME == 2; subs r0, #4; mov r1, lr; str r1, [r0]; .endif; .endif\n"
        "bl swap_stacks\n"
        FUNCTION(on_svc)
        ".if FRAME == 3; ldmia r0!, {r4-r11, lr}; tst lr, #16; it eq; vldmiaeq r0!, {s16-s31}\n"
        ".else; .if FRAME == 2; adds r0, #4; .endif\n"
        "ldmia r0!, {r4-r7}; ldmia r0!, {r1-r3}; mov r8, r1; mov r9, r2; mov r10, r3; ldmia r0!, {r1}; mov r11, r1\n"
        "ldr r1, =0xfffffffd; mov lr, r1; .endif\n"
        "msr psp, r0; bx lr\n"
        /* One word on the stack makes the exception pad its frame. */
        FUNCTION(hold) ".cfi_startproc; push {lr}; .cfi_def_cfa_offset 4; .cfi_offset lr, -4\n"
        ".if FRAME == 3; .irp n, 0, 15, 16, 31; movs r0, #\\n + 1; vmov s\\n, r0; vcvt.f32.u32 s\\n, s\\n; .endr; .endif\n"
        "cpsid i; ldr r0, =0xe000ed04; ldr r1, =1 << 28; str r1, [r0]\n"
        ".irp n, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0; ldr r0, =0x100 + \\n; mov r\\n, r0; .endr\n"
        "cpsie i; 1: b 1b; .cfi_endproc; .ltorg");

static word *first_frame(word *top, void (*code)(void)) {
  top -= 8 + OWN_WORDS;
  if (FRAME != CM3) top[FRAME == CM4F ? 8 : 0] = 0xfffffffd;
  top[OWN_WORDS + 6] = (word)code & ~1;
  top[OWN_WORDS + 7] = 1 << 24;
  return top;
}

#elif FRAME == ARM7
__asm__(".syntax unified; .cfi_sections .debug_frame; .section .vectors, \"ax\"; .arm; b _start; b .; b on_swi; .text\n"
        FUNCTION(_start) "mov r0, #0; bl main\n"
        FUNCTION(semihost) "push {lr}; svc 0x123456; pop {pc}\n"
        FUNCTION(yield) ".cfi_startproc; svc 0; bx lr; .cfi_endproc\n"
        FUNCTION(on_swi) "add lr, #4; push {r0, lr}; stmdb sp, {sp}^; ldr lr, [sp, #-4]; ldr r0, [sp, #4]; str r0, [lr, #-4]!\n"
        "ldr r0, [sp], #8; stmdb lr, {r0-lr}^; mrs r1, spsr; sub r0, lr, #68; str r1, [r0, #4]; bl swap_stacks\n"
        FUNCTION(launch) "ldr r1, [r0, #4]; msr spsr_cxsf, r1; add lr, r0, #8; ldm lr, {r0-lr}^; nop; ldr lr, [lr, #60]; subs pc, lr, #4\n"
        FUNCTION(hold) ".cfi_startproc; .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12; ldr r\\n, =0x100 + \\n; .endr\n"
        "svc 0; b .; .cfi_endproc; .ltorg\n"
#ifdef __thumb__
        ".thumb"
#endif
);

static word *first_frame(word *top, void (*code)(void)) {
  word *frame = top - 18;
  frame[1] = 0x1f | ((word)code & 1) << 5;
  frame[15] = (word)top;
  frame[17] = (word)code + 4;
  return frame;
}

#else
#if FRAME == RISCV_OLDEST
#define WORDS 30
#define RA 1
#define STATUS 29
#else
word xCriticalNesting;
#define WORDS 31
#define RA (1 + (FRAME / RISCV_NEWEST))
#define STATUS (30 - 29 * (FRAME / RISCV_NEWEST))
#endif
#define OTHERS "5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31"
__asm__(".set SIZE, 4 * " NUMBER(WORDS) "; .set RA, 4 * " NUMBER(RA) "; .set STATUS, 4 * " NUMBER(STATUS) "\n"
        ".cfi_sections .debug_frame; .section .vectors, \"ax\"\n"
        FUNCTION(_start) "csrr a0, mhartid; li sp, 0x80100000; slli t0, a0, 12; sub sp, sp, t0; lla t0, on_trap; csrw mtvec, t0; call main\n"
        ".text; .option push; .option norvc; .balign 16\n"
        FUNCTION(semihost) "slli zero, zero, 31; ebreak; srai zero, zero, 7; ret; .option pop\n"
        FUNCTION(yield) ".cfi_startproc; ecall; ret; .cfi_endproc; .balign 4\n"
        FUNCTION(on_trap) "addi sp, sp, -SIZE; sw zero, SIZE - 4(sp); sw ra, RA(sp); .irp n, " OTHERS "; sw x\\n, RA + 4 * (\\n - 4)(sp); .endr\n"
        "csrr t0, mstatus; sw t0, STATUS(sp); csrr t0, mepc; addi t0, t0, 4; sw t0, (sp); mv a0, sp; li sp, 0x800f0000; call swap_stacks\n"
        FUNCTION(launch) "mv sp, a0; lw t0, (sp); csrw mepc, t0; lw t0, STATUS(sp); csrw mstatus, t0\n"
        "lw ra, RA(sp); .irp n, " OTHERS "; lw x\\n, RA + 4 * (\\n - 4)(sp); .endr; addi sp, sp, SIZE; mret\n"
        FUNCTION(hold) ".cfi_startproc; .irp n, " OTHERS "; li x\\n, 0x100 + \\n; .endr; ecall; j .; .cfi_endproc");

static word *first_frame(word *top, void (*code)(void)) {
  top -= WORDS;
  top[0] = (word)code;
  top[STATUS] = 0x1880;
  return top;
}
#endif
