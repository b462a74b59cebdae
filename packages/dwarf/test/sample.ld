ENTRY(_start)
SECTIONS {
  .text : { *(.text.first) *(.text .text.*) }
  .eh_frame : { KEEP(*(.eh_frame)) }
  /DISCARD/ : { *(.ARM.exidx*) }
  .data 0x20000000 : { *(.data* .sdata*) *(.bss* .sbss*) }
}
