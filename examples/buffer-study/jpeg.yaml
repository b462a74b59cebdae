# An iteration decodes an image of 128x128: 64 units of six blocks. Times are estimates in cycles; see the README.
version: 1
name: jpeg

actors:
  # A firing for each image.
  - { name: vld, time: 675_840, times: { arm7: 1_013_760 } }
  # A firing for each unit.
  - { name: iq, time: 6300, times: { arm7: 9450 } }
  - { name: izz, time: 1560, times: { arm7: 2340 } }
  - { name: idct, time: 19_560, times: { arm7: 29_340, dsp: 9780 } }
  - { name: reorder, time: 2400, times: { arm7: 3600 } }
  # A firing for each image.
  - { name: cc, time: 660_480, times: { arm7: 990_720 } }

channels:
  - { from: vld, to: iq, produce: 64 }
  - { from: iq, to: izz }
  - { from: izz, to: idct }
  - { from: idct, to: reorder }
  - { from: reorder, to: cc, consume: 64 }
  - { name: images, from: cc, to: vld, tokens: 1 }
