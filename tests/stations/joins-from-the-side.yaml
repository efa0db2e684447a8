# A train from `side` meets no signal before points 1, and then runs against the routes from H.
format: 1
station: Joins from the side
line_speed: 60
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 600, section: A}
  - {from: b, to: 1.toe, length: 30, section: 1T}
  - {from: 1.normal, to: c, length: 30, section: 1T}
  - {from: 1.reverse, to: d, length: 30, section: 1T}
  - {from: c, to: e, length: 900, section: E}
  - {from: d, to: side, length: 900, section: S}
points: {1: {}}
ends: {w: line, e: exit, side: entry}
signals:
  H: {kind: home, at: a, into: A}
  G: {kind: home, at: a, into: W}
