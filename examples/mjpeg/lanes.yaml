# The DCT is the slowest stage, so two processors share it.
version: 1
clock: 200MHz

application:
  module: application/mjpeg.ts
  parameters: { lanes: 2 }

architecture:
  processors:
    - name: p
      count: 6
      latencies: { capture: 1200, rgb2yuv: 1720, dct: 3260, quant: 1050, vle: 1760, append: 60 }
  buses:
    - { name: bus, width: 4, latency: 2 }
  memories:
    - { name: sram, bus: bus, latency: 4 }

mapping:
  processes: { input: p0, rgb2yuv: p1, split: p1, dct0: p2, dct1: p5, merge: p3, quant: p3, vle: p4, output: p0 }
  channels:
    "*": { on: sram, size: 4 }
    samples: local
    coefficients: local

calibration:
  dct0: &dct
    firmware: dct.elf
    ram: { size: 64KiB }
    icache: { size: 4KiB }
    dcache: { size: 4KiB }
  dct1: *dct
