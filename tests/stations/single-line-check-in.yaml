format: 1
station: Single line check-in
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 2000, section: A}
  - {from: b, to: c, length: 100, section: B}
  - {from: c, to: 1.toe, length: 30, section: 1T}
  - {from: 1.normal, to: f, length: 60, section: 1T}
  - {from: 1.reverse, to: g, length: 60, section: 1T}
  - {from: f, to: e, length: 500, section: P}
  - {from: g, to: y, length: 500, section: Y}
ends: {w: line, e: buffer, y: buffer}
signals:
  B1: {kind: block, at: a, into: A}
  H: {kind: home, at: c, into: 1T}
  L: {kind: starter, at: f, into: 1T}
  M: {kind: starter, at: g, into: 1T}
points: {1: {}}
direction_levers: {West: {end: w}}
presets: {detection: check-in}
