version: 1
clock: 100MHz
interrupts: { period: 20 }

cores:
  - name: meter
    type: cortex-m4f
    firmware: meter.elf
    memories:
      - { name: flash, base: 0, size: 64KiB, readOnly: true, latency: 3 }
      - { name: sram, base: 0x20000000, size: 4KiB }
  - name: sampler
    type: cortex-m0
    timing: cortex-m0plus
    clock: 25MHz
    firmware: sampler.elf
    memories:
      - { name: rom, base: 0, size: 16KiB, readOnly: true }
      - { name: sram, base: 0x20000000, size: 4KiB }

shared:
  - { name: ring, base: 0x30000000, size: 1KiB, latency: 1 }
