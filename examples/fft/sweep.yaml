# How many cores are worth having, on a bus of each speed?
version: 1
model: platform.yaml

parameters:
  cores: { path: cores.cpu.count, from: 1, to: 16, times: 2 }
  latency: { path: bus.latency, values: [1, 4, 16, 64] }

# A made-up price, in cores: the fastest bus costs as much as eight.
metrics:
  cost: cores + 8 / latency

objectives:
  cost: min
  cycles: min

limits: { cycles: 200_000_000, seconds: 120 }
