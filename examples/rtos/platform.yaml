version: 1
board: versatilepb
cores:
  - { name: cpu, firmware: rtos.elf }
