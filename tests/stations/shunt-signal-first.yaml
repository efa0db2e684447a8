format: 1
station: Shunt signal first
line_speed: 75
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 600, section: A}
  - {from: b, to: 1.toe, length: 30, section: 1T}
  - {from: 1.normal, to: c, length: 60, section: 1T}
  - {from: 1.reverse, to: d, length: 60, section: 1T}
  - {from: c, to: e, length: 900, section: Q}
  - {from: d, to: y, length: 300, section: Y}
ends: {w: line, e: entry, y: buffer}
signals:
  S: {kind: home, at: c, into: 1T}
  T: {kind: starter, at: a, into: W}
  R: {kind: shunt, at: b, into: 1T}
  L: {kind: shunt, at: d, into: 1T}
points: {1: {}}
