# Each network loses a share of its telegrams, by itself. Vary steps.0.rate, and network.networks.
format: 1
until: 40
network: {networks: 1}
steps:
  - {at: 5, fault: drop, rate: 0.3, for: 30}
