# Time against energy and cost, over 625 mappings of which this tries 125.
version: 1
model: power.yaml
set: { application.parameters.frames: 2 }

parameters:
  rgb2yuv: { path: mapping.processes.rgb2yuv, values: &any [fast0, fast1, frugal0, frugal1, frugal2] }
  dct: { path: mapping.processes.dct, values: *any }
  quant: { path: mapping.processes.quant, values: *any }
  vle: { path: mapping.processes.vle, values: *any }

objectives:
  seconds: min
  energy: min
  cost: min

search: { method: nsga2, points: 125, seed: 1 }
