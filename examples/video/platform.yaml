version: 1
clock: 200MHz
cores:
  - name: cpu
    count: 4
    firmware: video.elf
    ram: { base: 0, size: 1MiB }
shared:
  - { name: sram, base: 0x40000000, size: 512KiB, latency: 4 }
