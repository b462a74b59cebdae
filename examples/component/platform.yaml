version: 1
clock: 100MHz
cores:
  - name: cpu
    count: 2
    firmware: firmware.elf
    ram: { size: 64KiB }
    devices:
      - { name: unit, type: ./src/index.ts, base: 0x50000000, options: { delay: 2000 } }
