format: 1
station: Early
line_speed: 75
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: a2, length: 100, section: A0}
  - {from: a2, to: b, length: 1500, section: A}
  - {from: b, to: c, length: 200, section: P}
  - {from: c, to: d, length: 200, section: B}
  - {from: d, to: e, length: 300, section: E}
ends: {w: entry, e: line}
signals:
  H: {kind: home, at: a, into: A0}
  S: {kind: starter, at: c, into: B}
  M: {kind: shunt, at: d, into: B}
  N: {kind: shunt, at: b, into: A}
presets:
  overlap: 0
  routes: {H-S: {early_release: 10}}
