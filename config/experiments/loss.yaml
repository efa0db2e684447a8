# Every link loses a share of its telegrams while a train runs through Asahi. Vary steps.0.rate.
format: 1
until: 150
steps:
  - {at: 10, fault: drop, rate: 0.3, for: 60}
  - {at: 3, set: 1R-2R}
  - {at: 3, set: 2R-east}
  - {at: 3, train: Down, from: west, speed: 60}
