format: 1
station: Turns back over a road
line_speed: 45
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 300, section: A}
  - {from: b, to: c, length: 150, section: B, name: r}
  - {from: c, to: e, length: 300, section: C}
ends: {w: line, e: buffer}
signals:
  H: {kind: home, at: a, into: A}
  S: {kind: starter, at: c, into: B}
crossings: {X: {over: [{track: r, at: 10}]}}
