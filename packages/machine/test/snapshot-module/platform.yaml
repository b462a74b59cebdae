version: 1
generators:
  - { name: writer, cycles: 1000, patterns: [{ period: 100 }] }
shared:
  - { name: sram, base: 0x40000000, size: 1KiB }
devices:
  - { name: latch, type: ./latch.js, base: 0x50000000 }
