/* The board loads a raw binary at 0x10000 and enters it there, so this layout serves for every kind of image. */
MEMORY {
  ram (rwx) : ORIGIN = 0x10000, LENGTH = 1M
}

PHDRS {
  code PT_LOAD FLAGS(5);
  data PT_LOAD FLAGS(6);
}

ENTRY(_start)

SECTIONS {
  .text : { *(.text.entry) *(.text .text.* .rodata .rodata.*) } > ram :code

  /* On a page of its own, since an emulator has to check each write to a page that holds code. */
  .data : ALIGN(4K) { *(.data .data.*) } > ram :data

  .bss : ALIGN(8) {
    bss_start = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(4);
    bss_end = .;
  } > ram :data

  svc_stack_top = ORIGIN(ram) + LENGTH(ram);
  irq_stack_top = svc_stack_top - 4K;

  /DISCARD/ : { *(.comment .ARM.exidx*) }
}
