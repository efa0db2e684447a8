format: 1
station: Called on before road
line_speed: 45
tracks:
  - {from: w, to: a, length: 1500, section: W}
  - {from: a, to: b, length: 900, section: A}
  - {from: b, to: c, length: 150, section: B, name: r}
  - {from: c, to: e, length: 900, section: E}
ends: {w: line, e: exit}
signals:
  H: {kind: home, at: a, into: A}
  L: {kind: calling-on, at: a, into: A}
  S: {kind: starter, at: c, into: E}
  G: {kind: starter, at: a, into: W}
  J: {kind: starter, at: b, into: A}
crossings: {X: {over: [{track: r, at: 10}]}}
