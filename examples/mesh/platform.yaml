version: 1
clock: 100MHz

cores:
  - { name: cpu, type: rv32imac, count: 4, firmware: histogram.elf, ram: { base: 0x80000000, size: 64KiB } }

# cpu0  uart     cpu1
# keys  bins     .
# cpu2  barrier  cpu3
bus:
  type: ./src/index.ts
  options:
    width: 3
    height: 3
    places:
      cpu0: 0,0
      cpu1: 2,0
      cpu2: 0,2
      cpu3: 2,2
      keys: 0,1
      bins: 1,1
      uart: 1,0
      barrier: 1,2

shared:
  - { name: keys, base: 0x40000000, size: 16KiB, latency: 4 }
  - { name: bins, base: 0x41000000, size: 4KiB, latency: 1 }

devices:
  - { name: uart, type: ns16550, base: 0x50000000 }
  - { name: barrier, type: ./src/barrier.ts, base: 0x50001000, options: { parties: 4 } }
