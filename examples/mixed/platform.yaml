version: 1
clock: 100MHz
interrupts: { period: 200 }

cores:
  - name: host
    type: arm926
    clock: 200MHz
    firmware: host.elf
    ram: { size: 64KiB }
  - name: helper
    type: rv32imac
    count: 2
    clock: 50MHz
    firmware: helper.elf
    ram: { base: 0x80000000, size: 64KiB }
    # A five-stage pipeline whose divider finds two bits in each cycle.
    timing: { base: five-stage, divide: 18 }

shared:
  - { name: sram, base: 0x40000000, size: 4KiB, latency: 2 }

devices:
  - { name: mailbox, type: mailbox, base: 0x50000000, irq: [host.irq, helper0.meip, helper1.meip] }
  - { name: uart, type: ns16550, base: 0x50001000 }
