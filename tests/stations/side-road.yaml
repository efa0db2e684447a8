# A road in the section of points, whose siding can hold a train of its own.
format: 1
station: Side road
line_speed: 45
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 300, section: A}
  - {from: b, to: 1.toe, length: 300, section: 1T, name: r}
  - {from: 1.normal, to: c, length: 30, section: 1T}
  - {from: 1.reverse, to: d, length: 30, section: 1T}
  - {from: c, to: f, length: 300, section: B}
  - {from: f, to: e, length: 900, section: E}
  - {from: d, to: side, length: 300, section: D}
points: {1: {}}
ends: {w: line, e: exit, side: buffer}
signals:
  H: {kind: home, at: a, into: A}
  S: {kind: starter, at: f, into: E}
  L: {kind: shunt, at: d, into: 1T}
  G: {kind: starter, at: a, into: W}
crossings: {X: {over: [{track: r, at: 250}]}}
