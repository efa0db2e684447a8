format: 1
station: Missed
line_speed: 45
tracks:
  - {from: west, to: w0, length: 900, section: W0T}
  - {from: w0, to: v1, length: 600, section: V1T}
  - {from: v1, to: w1, length: 30, section: V2T}
  - {from: w1, to: a, length: 165, section: WT}
  - {from: a, to: b, length: 30, section: AT}
  - {from: b, to: c, length: 135, section: 1T}
  - {from: c, to: 12.toe, length: 5, section: 12T}
  - {from: 12.normal, to: e, length: 100, section: 12T}
  - {from: 12.reverse, to: u, length: 20, section: 12T}
  - {from: u, to: v, length: 300, section: UT, name: br}
  - {from: v, to: north, length: 900, section: NT}
  - {from: e, to: east, length: 1200, section: ET}
points: {12: {}}
ends: {west: entry, east: exit, north: exit}
signals:
  0R: {kind: starter, at: w0, into: V1T}
  1R: {kind: home, at: a, into: AT}
  2R: {kind: starter, at: c, into: 12T}
crossings: {X: {over: [{track: br, at: 3}]}}
