format: 1
station: Long section over a road
line_speed: 60
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: c2, length: 900, section: B, name: r}
  - {from: c2, to: e, length: 900, section: E}
ends: {w: entry, e: exit}
signals:
  H: {kind: home, at: a, into: B}
crossings: {X: {over: [{track: r, at: 800}]}}
