format: 1
station: Facing overlap
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 600, section: A}
  - {from: b, to: c, length: 300, section: P}
  - {from: c, to: 1.toe, length: 20, section: 1T}
  - {from: 1.normal, to: f, length: 100, section: 1T}
  - {from: 1.reverse, to: d, length: 100, section: 1T}
  - {from: f, to: e, length: 900, section: E}
  - {from: d, to: n, length: 900, section: N}
ends: {w: entry, e: exit, n: exit}
signals:
  H: {kind: home, at: a, into: A}
  S: {kind: starter, at: c, into: 1T}
points: {1: {}}
