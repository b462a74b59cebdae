/* The size is that of each core's RAM in platform.yaml. */
MEMORY { ram : ORIGIN = 0, LENGTH = 16M }

PHDRS {
  code PT_LOAD FLAGS(5);
  data PT_LOAD FLAGS(6);
}

ENTRY(_start)

SECTIONS {
  .text 0x1000 : { *(.text* .rodata*) } > ram :code
  .data : ALIGN(4096) { *(.data*) } > ram :data
  .bss : ALIGN(8) { bss_start = .; *(.bss* COMMON) . = ALIGN(4); bss_end = .; } > ram :data
  stack_top = ORIGIN(ram) + LENGTH(ram);
  /DISCARD/ : { *(.ARM.exidx*) }
}
