format: 1
station: Called on into closure
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 100, section: A}
  - {from: b, to: c, length: 900, section: P}
  - {from: c, to: d, length: 300, section: B}
  - {from: d, to: e, length: 1200, section: E}
ends: {w: entry, e: exit}
signals:
  H: {kind: home, at: a, into: A}
  C: {kind: calling-on, at: a, into: A}
  S: {kind: starter, at: c, into: B}
closures: {K: {sections: [P]}}
