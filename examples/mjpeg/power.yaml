# Two fast cores and three frugal ones. The costs, powers and energies are made up.
version: 1
clock: 200MHz

application: application/mjpeg.ts

architecture:
  processors:
    - name: fast
      count: 2
      kind: fast
      clock: 400MHz
      cost: 5
      activePower: 220mW
      idlePower: 30mW
      core: arm926
      ram: { size: 64KiB }
      icache: { size: 16KiB }
      dcache: { size: 16KiB }
      latencies: &table { capture: 1200, rgb2yuv: 1720, dct: 3260, quant: 1050, vle: 1760, append: 60 }
      shadows: &stages { rgb2yuv: rgb2yuv.elf, dct: dct.elf, quant: quant.elf, vle: vle.elf }
    - name: frugal
      count: 3
      kind: frugal
      clock: 100MHz
      cost: 1.5
      activePower: 28mW
      idlePower: 4mW
      core: arm926
      ram: { size: 64KiB }
      icache: { size: 4KiB }
      dcache: { size: 4KiB }
      latencies: *table
      shadows: *stages
  buses:
    - { name: bus, width: 4, latency: 2, cost: 0.5, energyPerAccess: 12pJ }
  memories:
    - { name: sram, bus: bus, latency: 4, cost: 1, energyPerAccess: 20pJ }

mapping:
  processes: { input: frugal0, rgb2yuv: fast0, dct: fast1, quant: frugal1, vle: fast0, output: frugal0 }
  channels:
    "*": { on: sram, size: 4 }
