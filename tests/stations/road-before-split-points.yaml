format: 1
station: Road before a joint at points
line_speed: 60
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 700, section: A}
  - {from: b, to: 1.toe, length: 400, section: B, name: r}
  - {from: 1.normal, to: c, length: 100, section: C}
  - {from: 1.reverse, to: d, length: 100, section: D}
  - {from: c, to: e, length: 900, section: E}
  - {from: d, to: s, length: 900, section: S}
points: {1: {}}
ends: {w: entry, e: exit, s: exit}
signals:
  H: {kind: home, at: a, into: A}
crossings: {X: {over: [{track: r, at: 300}]}}
presets: {routes: {H-e: {fouling: [D]}, H-s: {fouling: [C]}}}
