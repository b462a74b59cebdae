# Which process goes on which processor? There are 9,375 ways, of which this tries 240.
version: 1
model: model.yaml
set: { application.parameters.frames: 2 }

# These run on ARM cores once. Every point replays the trace.
calibrate: [rgb2yuv, dct, quant, vle]

# The processors are alike, so `input` can stay on p0.
parameters:
  rgb2yuv: { path: mapping.processes.rgb2yuv, values: &any [p0, p1, p2, p3, p4] }
  dct: { path: mapping.processes.dct, values: *any }
  quant: { path: mapping.processes.quant, values: *any }
  vle: { path: mapping.processes.vle, values: *any }
  output: { path: mapping.processes.output, values: *any }
  buffer: { path: mapping.channels.*.size, values: [1, 2, 4] }

objectives:
  cycles: min
  processorsUsed: min
  bufferBytes: min

search: { method: nsga2, points: 240, seed: 1 }
