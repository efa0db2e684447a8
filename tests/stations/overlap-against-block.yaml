format: 1
station: Overlap against block
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 100, section: A}
  - {from: b, to: c, length: 500, section: P}
  - {from: c, to: u, length: 150, section: U}
  - {from: u, to: v, length: 600, section: V}
  - {from: v, to: n, length: 900, section: N}
ends: {w: line, n: line}
signals:
  H: {kind: home, at: a, into: A}
  S: {kind: starter, at: c, into: U}
  B9: {kind: block, at: v, into: V}
  L: {kind: home, at: c, into: P}
  M: {kind: starter, at: b, into: A}
direction_levers: {North: {end: n}}
