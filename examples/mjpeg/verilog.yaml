# The quantiser is a block of hardware, between two FIFOs. `make quantiser.vvp` compiles its shadow.
version: 1
clock: 200MHz

application: application/mjpeg.ts

architecture:
  processors:
    - { name: p, count: 4, latencies: { capture: 1200, rgb2yuv: 1720, dct: 3260, vle: 1760, append: 60 } }
    - { name: quantiser, latencies: { quant: 67 } }
  buses:
    - { name: bus, width: 4, latency: 2 }
  memories:
    - { name: sram, bus: bus, latency: 4 }
  fifos:
    - { name: inlet, from: p2, to: quantiser }
    - { name: outlet, from: quantiser, to: p3 }

mapping:
  processes: { input: p0, rgb2yuv: p1, dct: p2, quant: quantiser, vle: p3, output: p0 }
  channels:
    "*": { on: sram, size: 4 }
    coefficients: inlet
    levels: outlet

calibration:
  quant: { command: [vvp, -n, quantiser.vvp] }
