/* Each example gives the regions `ram` and `sram` the sizes that its platform has. */
INCLUDE memory.ld

PHDRS {
  code PT_LOAD FLAGS(5);
  data PT_LOAD FLAGS(6);
}

ENTRY(_start)

SECTIONS {
  /* The exception vectors at address 0 stay unwritten, so the simulator stops at a fault and says where it was. */
  .text 0x1000 : { *(.text .text.* .rodata .rodata.*) } > ram :code

  .data : ALIGN(4) { *(.data .data.*) } > ram :data

  .bss : ALIGN(4) {
    bss_start = .;
    *(.bss .bss.* COMMON)
    . = ALIGN(4);
    bss_end = .;
  } > ram :data

  stack_top = ORIGIN(ram) + LENGTH(ram);

  /* In no segment and never cleared: a core that did so would wipe out what an earlier core had written. */
  .shared (NOLOAD) : { *(.shared) } > sram :NONE

  /DISCARD/ : { *(.comment .ARM.exidx*) }
}
