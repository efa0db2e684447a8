format: 1
station: Loop before road
line_speed: 60
tracks:
  - {from: w, to: a, length: 900, section: W}
  - {from: a, to: b, length: 500, section: A}
  - {from: b, to: 1.toe, length: 10, section: 1T}
  - {from: 1.normal, to: c, length: 25, section: 1T}
  - {from: 1.reverse, to: d, length: 25, section: 1T}
  - {from: c, to: f, length: 100, section: M}
  - {from: d, to: g, length: 160, section: L}
  - {from: f, to: 2.normal, length: 25, section: 2T}
  - {from: g, to: 2.reverse, length: 25, section: 2T}
  - {from: 2.toe, to: h, length: 10, section: 2T}
  - {from: h, to: i, length: 100, section: B, name: r}
  - {from: i, to: e, length: 900, section: E}
points: {1: {}, 2: {}}
ends: {w: entry, e: exit}
signals:
  H: {kind: home, at: a, into: A}
crossings: {X: {over: [{track: r, at: 20}]}}
presets: {alternative_routes: all}
