format: 1
station: Rest
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 1500, section: A}
  - {from: b, to: c, length: 400, section: P}
  - {from: c, to: d, length: 200, section: B}
  - {from: d, to: e, length: 300, section: E}
ends: {w: entry, e: line}
signals:
  H: {kind: home, at: a, into: A}
  S: {kind: starter, at: c, into: B}
  M: {kind: shunt, at: d, into: B}
  N: {kind: shunt, at: b, into: A}
presets:
  overlap: 0
