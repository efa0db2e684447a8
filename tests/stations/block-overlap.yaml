format: 1
station: Block overlap
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 600, section: A}
  - {from: b, to: 1.toe, length: 20, section: 1T}
  - {from: 1.normal, to: c, length: 100, section: 1T}
  - {from: 1.reverse, to: d, length: 100, section: 1T}
  - {from: c, to: e, length: 900, section: E}
  - {from: d, to: n, length: 900, section: N}
ends: {w: entry, e: exit, n: exit}
signals:
  B: {kind: block, at: a, into: A}
  H: {kind: home, at: b, into: 1T}
points: {1: {}}
presets: {signals: {B: {overlap: 100}}}
