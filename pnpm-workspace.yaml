packages:
  - packages/*
  - apps/*
  - tools

# These ship prebuilt binaries and work without their install scripts.
allowBuilds:
  esbuild: false
  msgpackr-extract: false
  nx: false
