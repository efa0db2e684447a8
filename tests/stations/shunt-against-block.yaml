format: 1
station: Shunt against block
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 900, section: A}
  - {from: b, to: c, length: 100, section: B}
  - {from: c, to: d, length: 300, section: P}
  - {from: d, to: e, length: 200, section: Q}
ends: {w: entry, e: buffer}
signals:
  B: {kind: block, at: a, into: A}
  H: {kind: home, at: b, into: B}
  L: {kind: shunt, at: c, into: B}
  M: {kind: shunt, at: a, into: W}
