version: 1
clock: 25MHz

cores:
  - name: cpu
    type: cortex-m4f
    firmware: pendsv.elf
    memories:
      - { name: flash, base: 0, size: 64KiB, readOnly: true, latency: 1 }
      - { name: sram, base: 0x20000000, size: 16KiB }
