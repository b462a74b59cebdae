version: 1
memory: { size: 128MiB }
exit: any
cores:
  - { name: cpu, count: 4, firmware: grid.elf }
