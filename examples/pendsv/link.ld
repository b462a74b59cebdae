MEMORY {
  flash (rx) : ORIGIN = 0, LENGTH = 64K
  sram (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}
ENTRY(on_reset)
SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text* .rodata*) . = ALIGN(4); } > flash
  .data : { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > sram AT > flash
  .bss : { *(.bss*) . = ALIGN(4); bss_end = .; } > sram
  data_in_flash = LOADADDR(.data);
  stack_top = ORIGIN(sram) + LENGTH(sram);
}
