# The model loop on one Raspberry Pi, with every device real. docs/model-loop.md has the wiring.
format: 1
station: station.yaml
units:
  A: {host: pi, address: 127.0.0.1:7101}
  B: {host: pi, address: 127.0.0.1:7102}
  C: {host: pi, address: 127.0.0.1:7103}
  FC1:
    host: pi
    address: 127.0.0.1:7111
    io:
      emulated: none
      heartbeat: {gpio: 26, active: high, safe: low}
      modules:
        detectors: {kind: mcp23017, bus: 1, address: 0x20}
        west: {kind: pca9685, bus: 1, address: 0x40}
        east: {kind: pca9685, bus: 1, address: 0x41}
      # A detector holds its pin low while its section is clear.
      sections:
        WT: {clear: {module: detectors, pin: A0, active: low}}
        21T: {clear: {module: detectors, pin: A1, active: low}}
        1T: {clear: {module: detectors, pin: A2, active: low}}
        2T: {clear: {module: detectors, pin: A3, active: low}}
        22T: {clear: {module: detectors, pin: A4, active: low}}
        ET: {clear: {module: detectors, pin: A5, active: low}}
      # Both pulses start near the middle of a servo's travel. Move them apart until the blades just close.
      points:
        21:
          drive: {module: west, channel: 15, normal: 1400 us, reverse: 1600 us}
          feedback: none
          throw: 1 s
        22:
          drive: {module: east, channel: 15, normal: 1400 us, reverse: 1600 us}
          feedback: none
          throw: 1 s
      # A red lamp is lit while its channel is low, as every channel is after a reset.
      signals:
        1R:
          R: {module: west, channel: 0, active: low, safe: low}
          Y: {module: west, channel: 1, active: high, safe: low}
          G: {module: west, channel: 2, active: high, safe: low}
        4L:
          R: {module: west, channel: 3, active: low, safe: low}
          Y: {module: west, channel: 4, active: high, safe: low}
          G: {module: west, channel: 5, active: high, safe: low}
        5L:
          R: {module: west, channel: 6, active: low, safe: low}
          Y: {module: west, channel: 7, active: high, safe: low}
          G: {module: west, channel: 8, active: high, safe: low}
        6L:
          R: {module: east, channel: 0, active: low, safe: low}
          Y: {module: east, channel: 1, active: high, safe: low}
          G: {module: east, channel: 2, active: high, safe: low}
        2R:
          R: {module: east, channel: 3, active: low, safe: low}
          Y: {module: east, channel: 4, active: high, safe: low}
          G: {module: east, channel: 5, active: high, safe: low}
        3R:
          R: {module: east, channel: 6, active: low, safe: low}
          Y: {module: east, channel: 7, active: high, safe: low}
          G: {module: east, channel: 8, active: high, safe: low}
monitor:
  host: pi
  web: {listen: 127.0.0.1:8640}
