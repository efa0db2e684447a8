format: 1
station: Shunt out
line_speed: 60
tracks:
  - {from: w, to: a, length: 1200, section: W}
  - {from: a, to: b, length: 200, section: P}
  - {from: b, to: e, length: 300, section: Q}
ends: {w: line, e: buffer}
signals:
  H: {kind: home, at: a, into: P}
  L: {kind: shunt, at: a, into: W}
  M: {kind: shunt, at: b, into: P}
