# How much does each decoder gain from more room, and what does that cost the other?
version: 1
model: system.yaml

# With 0, that decoder cannot start, and the other has the processors to itself.
parameters:
  frames: { path: applications.h263.tokens.frames, from: 0, to: 4 }
  images: { path: applications.jpeg.tokens.images, from: 0, to: 4 }

metrics:
  tokens: frames + images

objectives:
  h263.throughput: max
  jpeg.throughput: max
  tokens: min
