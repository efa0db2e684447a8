# The last section of H-S holds a diamond, which the shunt route from L crosses.
format: 1
station: Ends on a diamond
line_speed: 60
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 100, section: A}
  - {from: b, to: X.a1, length: 500, section: P}
  - {from: X.a2, to: c, length: 200, section: P}
  - {from: c, to: e, length: 900, section: E}
  - {from: n, to: d, length: 100, section: N}
  - {from: d, to: X.b1, length: 30, section: P}
  - {from: X.b2, to: f, length: 30, section: P}
  - {from: f, to: s, length: 200, section: D}
diamonds: [X]
ends: {w: entry, e: exit, n: entry, s: buffer}
signals:
  H: {kind: home, at: a, into: A}
  S: {kind: starter, at: c, into: E}
  L: {kind: shunt, at: d, into: P}
presets: {signals: {L: {shunting_indicator: yes}}}
