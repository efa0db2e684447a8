format: 1
station: Road beyond signal
line_speed: 60
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 200, section: A, name: r}
  - {from: b, to: e, length: 900, section: E}
ends: {w: entry, e: exit}
signals:
  H: {kind: home, at: a, into: A}
crossings: {X: {over: [{track: r, at: 5}]}}
