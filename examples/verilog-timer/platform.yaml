version: 1
clock: 50MHz
cores:
  - name: cpu
    firmware: ticks.elf
    devices:
      - { name: uart, type: ns16550, base: 0x10000000 }
      - { name: finisher, type: test-finisher, base: 0x100000 }
      - name: timer
        type: verilog
        base: 0x50000000
        irq: meip
        options:
          sources: apb_timer.v
          parameters: { WIDTH: 24 }
