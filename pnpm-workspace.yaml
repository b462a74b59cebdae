packages:
  - packages/*
  - apps/*
  - tools

# Both ship prebuilt binaries and work without their install scripts.
allowBuilds:
  esbuild: false
  nx: false
