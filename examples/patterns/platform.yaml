version: 1
clock: 200MHz
bus: { arbitration: round-robin }

# The three stages of a JPEG encoder. Each moves a block in a group of one-word bursts, once a period.
generators:
  - name: first
    cycles: 2_000_000
    work: 1
    patterns: [{ period: 3293, bursts: 99, gap: 8, start: 0, access: write }]
  - name: second
    cycles: 2_000_000
    work: 1
    patterns: [{ period: 3293, bursts: 99, gap: 8, start: 1100, access: swap }]
  - name: third
    cycles: 2_000_000
    work: 1
    patterns: [{ period: 3293, bursts: 99, gap: 8, start: 2200, access: read }]

shared:
  - { name: sram, base: 0x40000000, size: 64KiB, latency: 2 }
