version: 1
clock: 200MHz

application:
  module: application/mjpeg.ts
  parameters: { frames: 11, width: 128, height: 128, quality: 85 }

architecture:
  processors:
    - name: p
      count: 5
      # Cycles for a block of 8x8, or with `capture` for a macroblock of 16x16.
      latencies: { capture: 1200, rgb2yuv: 1720, dct: 3260, quant: 1050, vle: 1760, append: 60 }
  buses:
    - { name: bus, width: 4, latency: 2 }
  memories:
    - { name: sram, bus: bus, latency: 4 }

mapping:
  processes: { input: p0, rgb2yuv: p1, dct: p2, quant: p3, vle: p4, output: p0 }
  channels:
    "*": { on: sram, size: 4 }

# The shadows that --calibrate can choose from.
calibration:
  rgb2yuv: &arm926
    firmware: rgb2yuv.elf
    ram: { size: 64KiB }
    icache: { size: 4KiB }
    dcache: { size: 4KiB }
  dct: { <<: *arm926, firmware: dct.elf }
  quant: { <<: *arm926, firmware: quant.elf }
  vle: { <<: *arm926, firmware: vle.elf }
