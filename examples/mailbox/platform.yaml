version: 1
clock: 100MHz
bus: { arbitration: round-robin }
interrupts: { period: 1000, internalPeriod: 50 }

cores:
  - name: main
    clock: 200MHz
    firmware: dispatcher.elf
    ram: { size: 64KiB }
    icache: { size: 4KiB }
    dcache: { size: 4KiB }
    devices: &own
      - { name: vic, type: pl190, base: 0x10140000 }
  - name: worker
    count: 3
    firmware: worker.elf
    ram: { size: 64KiB }
    devices: *own

shared:
  - { name: sram, base: 0x40000000, size: 64KiB, latency: 2, burst: 1 }

devices:
  - name: mailbox
    type: mailbox
    base: 0x50000000
    irq: [main.vic.0, worker0.vic.0, worker1.vic.0, worker2.vic.0]
  - { name: dma, type: dma, base: 0x50001000, irq: main.vic.1, options: { burst: 8 } }
  - { name: locks, type: semaphores, base: 0x50002000 }
  - { name: uart, type: pl011, base: 0x50003000 }
  - name: crc
    type: ./accelerator
    base: 0x50004000
    options: { cyclesPerByte: 2 }
    irq: { done: [worker0.vic.1, worker1.vic.1, worker2.vic.1] }
