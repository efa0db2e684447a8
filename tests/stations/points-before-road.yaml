# The warning of the road starts in the section of points.
format: 1
station: Points before road
line_speed: 60
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 600, section: A}
  - {from: b, to: 1.toe, length: 30, section: 1T}
  - {from: 1.normal, to: c, length: 500, section: 1T}
  - {from: 1.reverse, to: d, length: 30, section: 1T}
  - {from: c, to: f, length: 100, section: B, name: r}
  - {from: f, to: e, length: 900, section: E}
  - {from: d, to: side, length: 300, section: D}
points: {1: {}}
ends: {w: entry, e: exit, side: buffer}
signals:
  H: {kind: home, at: a, into: A}
crossings: {X: {over: [{track: r, at: 20}]}}
