ENTRY(_start)
SECTIONS {
  .text : { KEEP(*(.text.start)) *(.text .text.*) *(.rodata*) }
  .data : { *(.data* .sdata*) }
  .bss : { *(.bss* .sbss*) }
}
