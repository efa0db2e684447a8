# A calling-on route of one section. The train to be joined must be there before the route is set.
format: 1
station: CallOn
line_speed: 80
tracks:
  - {from: w, to: b, length: 800, section: 1T}
  - {from: b, to: x, length: 200, section: XT}
ends: {w: entry, x: buffer}
signals:
  X: {kind: home, at: b, into: XT}
  XZ: {kind: calling-on, at: b, into: XT}
