# An iteration decodes one QCIF frame: 99 macroblocks of six blocks. Times are estimates in cycles; see the README.
version: 1
name: h263

actors:
  # A firing for each frame.
  - { name: vld, time: 1_045_440, times: { arm7: 1_568_160 } }
  # A firing for each macroblock.
  - { name: iq, time: 6300, times: { arm7: 9450 } }
  - { name: idct, time: 19_560, times: { arm7: 29_340, dsp: 9780 } }
  # A firing for each frame.
  - { name: reconstruct, time: 534_600, times: { arm7: 801_900 } }

channels:
  - { from: vld, to: iq, produce: 99 }
  - { from: iq, to: idct }
  - { from: idct, to: reconstruct, consume: 99 }
  - { name: frames, from: reconstruct, to: vld, tokens: 1 }
