/* All in one RAM, where the loader puts it. The heap takes the rest, and stacks come from the heap. */
ENTRY(_start)

SECTIONS {
  . = MEMORY_BASE;
  .text : { KEEP(*(.boot)) *(.text .text.*) }
  .rodata : ALIGN(1024) { *(.rodata .rodata.* .srodata .srodata.*) }
  .ARM.exidx : { *(.ARM.exidx*) }
  .init_array : {
    __preinit_array_start = .; KEEP(*(.preinit_array)) __preinit_array_end = .;
    __init_array_start = .; KEEP(*(SORT(.init_array.*) .init_array)) __init_array_end = .;
    __fini_array_start = .; KEEP(*(SORT(.fini_array.*) .fini_array)) __fini_array_end = .;
  }
  . = ALIGN(1024);
  .tdata : ALIGN(8) { tls_image = .; *(.tdata .tdata.*) . = ALIGN(8); tls_image_end = .; }
  .tbss : ALIGN(8) { *(.tbss .tbss.* .tcommon) . = ALIGN(8); tls_end = .; }
  tls_alignment = MAX(8, MAX(ALIGNOF(.tdata), ALIGNOF(.tbss)));
  .data : ALIGN(1024) { *(.data .data.*) __global_pointer$ = . + 0x800; *(.sdata .sdata.*) }
  .bss : { *(.sbss .sbss.* .bss .bss.* COMMON) }
  /* A stack of 1 KiB for each core's scheduler. */
  .stacks (NOLOAD) : ALIGN(1024) { core_stacks = .; . += 1024 * 1024; }
  __heap_start = .;
  __heap_end = MEMORY_BASE + MEMORY_SIZE;
}
