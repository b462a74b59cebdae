version: 1
clock: 200MHz
cores:
  - name: cpu
    count: 4
    firmware: primes.elf
    ram: { base: 0, size: 1MiB }
shared:
  - { name: sram, base: 0x40000000, size: 64KiB, latency: 4 }
