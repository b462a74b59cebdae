version: 1
iterations: 200

processors:
  - { name: arm7, arbiter: first-come }
  - { name: arm9, arbiter: round-robin-skipping }
  - { name: dsp, arbiter: first-come }

# Cycles from one processor to another.
delay: 20

applications:
  - name: h263
    graph: h263.yaml
    mapping: { vld: arm7, iq: arm9, idct: dsp, reconstruct: arm9 }
    # The frames that may be in the decoder at once. The study tries 0 to 4.
    tokens: { frames: 2 }
  - name: jpeg
    graph: jpeg.yaml
    mapping: { vld: arm9, iq: arm9, izz: arm9, idct: dsp, reorder: dsp, cc: arm7 }
    tokens: { images: 2 }
