format: 1
station: Road beside a diamond
line_speed: 60
tracks:
  - {from: w, to: a, length: 650, section: W}
  - {from: a, to: K.a1, length: 30, section: P}
  - {from: K.a2, to: c, length: 60, section: P, name: r}
  - {from: c, to: f, length: 100, section: B}
  - {from: f, to: e, length: 900, section: E}
  - {from: n, to: m, length: 900, section: N}
  - {from: m, to: K.b1, length: 30, section: P}
  - {from: K.b2, to: d, length: 30, section: P}
  - {from: d, to: s, length: 900, section: S}
diamonds: [K]
ends: {w: line, e: exit, n: entry, s: exit}
signals:
  H: {kind: home, at: a, into: P}
  L: {kind: home, at: m, into: P}
crossings: {X: {over: [{track: r, at: 40}]}}
presets: {overlap: 0}
