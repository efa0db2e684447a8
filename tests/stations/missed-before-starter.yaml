format: 1
station: Missed before starter
line_speed: 60
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 900, section: A}
  - {from: b, to: c, length: 100, section: P}
  - {from: c, to: d, length: 300, section: B, name: r}
  - {from: d, to: e, length: 900, section: E}
ends: {w: entry, e: exit}
signals:
  H: {kind: home, at: a, into: A}
  S: {kind: starter, at: c, into: B}
crossings: {X: {over: [{track: r, at: 130}]}}
