format: 1
station: Diamond before road
line_speed: 60
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 500, section: A}
  - {from: b, to: D.a1, length: 40, section: P}
  - {from: D.a2, to: c, length: 60, section: P}
  - {from: c, to: c2, length: 200, section: B, name: r}
  - {from: c2, to: e, length: 900, section: E}
  - {from: n, to: d, length: 900, section: N}
  - {from: d, to: D.b1, length: 30, section: P}
  - {from: D.b2, to: f, length: 30, section: P}
  - {from: f, to: s, length: 900, section: Z}
diamonds: [D]
ends: {w: entry, e: exit, n: entry, s: exit}
signals:
  H: {kind: home, at: a, into: A}
  L: {kind: home, at: d, into: P}
  S: {kind: block, at: c, into: B}
crossings: {X: {over: [{track: r, at: 150}]}}
