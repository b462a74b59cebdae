version: 1
clock: 200MHz
cores:
  - name: cpu
    count: 3
    firmware: jpeg.elf
    ram: { base: 0, size: 1MiB }
shared:
  - { name: sram, base: 0x40000000, size: 64KiB, latency: 4 }
