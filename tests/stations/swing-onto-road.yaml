format: 1
station: Swing
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT}
  - {from: a, to: b, length: 50, section: AT}
  - {from: b, to: c, length: 190, section: 1T}
  - {from: c, to: 12.toe, length: 20, section: 12T}
  - {from: 12.normal, to: e, length: 100, section: 12T}
  - {from: 12.reverse, to: u, length: 30, section: 12T}
  - {from: u, to: v, length: 300, section: UT, name: br}
  - {from: v, to: north, length: 900, section: NT}
  - {from: e, to: east, length: 1200, section: ET}
points: {12: {}}
ends: {west: entry, east: exit, north: exit}
signals:
  1R: {kind: home, at: a, into: AT}
  2R: {kind: starter, at: c, into: 12T}
crossings: {X: {over: [{track: br, at: 5}]}}
