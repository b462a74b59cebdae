version: 1
clock: 200MHz
cores:
  - name: cpu
    count: 4
    firmware: lu.elf
    ram: { base: 0, size: 8MiB }
shared:
  - { name: sram, base: 0x40000000, size: 256KiB, latency: 4 }
