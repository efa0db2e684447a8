format: 1
station: Long way to a road in the overlap
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: a2, length: 1500, section: A}
  - {from: a2, to: b, length: 200, section: P}
  - {from: b, to: c, length: 200, section: B, name: r}
  - {from: c, to: e, length: 1200, section: E}
ends: {w: entry, e: exit}
signals:
  H: {kind: home, at: a, into: A}
  S: {kind: starter, at: b, into: B}
crossings: {X: {over: [{track: r, at: 20}]}}
