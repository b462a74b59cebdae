/* The Makefile defines ram_bytes for each core. */
ENTRY(_start)

SECTIONS {
  .text 0 : { KEEP(*(.start)) *(.text*) }
  .data : { *(.rodata* .srodata* .data* .sdata*) }
  .bss : { *(.bss* .sbss* COMMON) }
  stack_top = ram_bytes;
  ASSERT(. + 320 <= stack_top, "the firmware and its stack do not fit in the RAM: generate again with a larger --ram")
  /DISCARD/ : { *(.eh_frame*) }
}
