/* Each core has 64 KiB of its own at address 0. The loader zeroes .bss. */
PHDRS {
  code PT_LOAD FLAGS(5);
  data PT_LOAD FLAGS(6);
}

ENTRY(_start)

SECTIONS {
  .text 0 : { KEEP(*(.vectors)) *(.text .text.* .rodata .rodata.*) } :code
  .data : ALIGN(4) { *(.data .data.*) } :data
  .bss : ALIGN(4) { *(.bss .bss.* COMMON) } :data

  interrupt_stack_top = 64K;
  stack_top = 63K;

  /DISCARD/ : { *(.comment .ARM.exidx*) }
}
