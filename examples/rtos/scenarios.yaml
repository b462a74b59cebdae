version: 1
firmware: rtos.elf
board: versatilepb

scenarios:
  - name: the consumer gets every item
    steps:
      - latencyBudget: irq
        max: 5us
      - expect: consumer got 1,
        within: 2ms
      - expect: consumer got 25,
        within: 20ms
      - expect: with its sum right
      - expectExit: 0

  - name: an idle system runs for ten seconds
    args: [idle]
    steps:
      - expectExit: 0
        within: 11s
