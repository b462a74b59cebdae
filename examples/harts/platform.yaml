version: 1
board: virt
cores:
  - { name: hart, count: 4, firmware: harts.elf }
