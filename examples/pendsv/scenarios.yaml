version: 1
platform: platform.yaml
failOn: [has lost a register, has had no turn]
within: 50ms

scenarios:
  - name: reports five samples and exits
    steps:
      - expect: "tick 1: sample 1"
      - expectPattern: 'tick \d+: sample 25'
      - expectExit: 0

  - name: keeps its real-time budgets
    steps:
      - latencyBudget: systick
        max: 200
      - budget: give
        max: 200
      - expectExit: 0

  - name: counts on from a tick that the test has set
    steps:
      - expectVariable: ticks
        value: 2
      - read: sample
      - write: ticks
        value: 1000
      - expectPattern: 'tick 10\d\d: sample'
