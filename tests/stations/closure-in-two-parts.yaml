format: 1
station: Closure in two parts
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 200, section: A}
  - {from: b, to: c, length: 200, section: B}
  - {from: c, to: d, length: 600, section: C}
  - {from: d, to: e, length: 200, section: D}
  - {from: e, to: f, length: 400, section: F}
  - {from: f, to: g, length: 1200, section: E}
ends: {w: entry, g: exit}
signals:
  H: {kind: home, at: a, into: A}
  S: {kind: starter, at: f, into: E}
closures: {K: {sections: [B, D]}}
