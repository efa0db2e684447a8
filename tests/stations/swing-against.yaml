format: 1
station: Swing
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT}
  - {from: a, to: b, length: 100, section: AT}
  - {from: b, to: c, length: 500, section: 1T}
  - {from: c, to: 12.toe, length: 20, section: 12T}
  - {from: 12.normal, to: e, length: 100, section: 12T}
  - {from: 12.reverse, to: u, length: 30, section: 12T}
  - {from: u, to: v, length: 600, section: UT}
  - {from: v, to: north, length: 900, section: NT}
  - {from: e, to: east, length: 1200, section: ET}
points: {12: {}}
ends: {west: line, east: exit, north: line}
signals:
  1R: {kind: home, at: a, into: AT}
  2R: {kind: starter, at: c, into: 12T}
  41R: {kind: shunt, at: c, into: 12T}
  42R: {kind: shunt, at: v, into: NT}
  B9: {kind: block, at: v, into: UT}
  6L: {kind: home, at: u, into: 12T}
  5L: {kind: starter, at: b, into: AT}
direction_levers: {N: {end: north, shunt: no}}
