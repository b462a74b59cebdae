version: 1
clock: 200MHz
bus: { arbitration: round-robin }
interrupts: { period: 100 }

cores:
  - name: cpu
    firmware: firmware.elf
    ram: { base: 0, size: 1MiB }

simulators:
  - { name: filter, clock: 100MHz, command: [./model] }

shared:
  - { name: sram, base: 0x40000000, size: 64KiB, latency: 4, burst: 1 }

devices:
  - { name: mailbox, type: mailbox, base: 0x50000000, options: { boxes: 2 }, irq: [cpu.irq, filter.irq] }
