# A sampler and a filter on two processors, small enough for an iCE40HX8K.
version: 1
iterations: 20

processors: [sensor, dsp]
delay: 2

applications:
  - name: decimator
    graph:
      actors:
        - { name: sample, time: 3 }
        - { name: filter, time: 7 }
      channels:
        - { from: sample, to: filter, consume: 2 }
    mapping: { sample: sensor, filter: dsp }
    buffers: { sample-filter: 3 }
