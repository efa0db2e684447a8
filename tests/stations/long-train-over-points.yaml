format: 1
station: Long train over points
line_speed: 45
tracks:
  - {from: w, to: a, length: 1500, section: W}
  - {from: a, to: 1.toe, length: 100, section: A}
  - {from: 1.normal, to: b, length: 420, section: A}
  - {from: 1.reverse, to: d, length: 40, section: A}
  - {from: d, to: n, length: 900, section: N}
  - {from: b, to: c, length: 60, section: B}
  - {from: c, to: e, length: 900, section: C}
points: {1: {}}
ends: {w: entry, e: exit, n: exit}
signals:
  H: {kind: home, at: a, into: A}
