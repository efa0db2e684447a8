# Every telegram is held up on the way. Vary steps.0.by, and network.medium.
format: 1
until: 40
network: {medium: ethernet}
steps:
  - {at: 5, fault: delay, by: 0.1, for: 30}
