format: 1
station: Slow
line_speed: 55
tracks:
  - {from: west, to: w0, length: 900, section: W0T}
  - {from: w0, to: w1, length: 500, section: V1T}
  - {from: w1, to: w2, length: 200, section: W2T}
  - {from: w2, to: a, length: 10, section: WT}
  - {from: a, to: b, length: 30, section: AT}
  - {from: b, to: c, length: 140, section: 1T}
  - {from: c, to: 12.toe, length: 5, section: 12T}
  - {from: 12.normal, to: e, length: 100, section: 12T}
  - {from: 12.reverse, to: u, length: 100, section: 12T}
  - {from: u, to: north, length: 900, section: NT}
  - {from: e, to: east, length: 1200, section: ET}
points: {12: {}}
ends: {west: entry, east: exit, north: exit}
signals:
  0R: {kind: starter, at: w0, into: V1T}
  1R: {kind: home, at: a, into: AT}
  2R: {kind: starter, at: c, into: 12T}
presets: {braking: 4, points_throw: 15}
