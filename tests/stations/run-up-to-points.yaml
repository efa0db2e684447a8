format: 1
station: Run up to points
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT}
  - {from: a, to: 1.normal, length: 120, section: AT}
  - {from: sid, to: s, length: 200, section: ST}
  - {from: s, to: 1.reverse, length: 60, section: AT}
  - {from: 1.toe, to: b, length: 5, section: AT}
  - {from: b, to: b2, length: 10, section: 0T}
  - {from: b2, to: c, length: 110, section: 1T, name: r}
  - {from: c, to: c2, length: 200, section: 2T}
  - {from: c2, to: d, length: 100, section: 3T}
  - {from: d, to: e, length: 200, section: BT}
  - {from: e, to: east, length: 1200, section: ET}
ends: {west: line, east: exit, sid: buffer}
signals:
  1R: {kind: home, at: a, into: AT}
  2L: {kind: starter, at: b, into: AT}
  3R: {kind: starter, at: d, into: BT}
  5R: {kind: shunt, at: s, into: AT}
points: {1: {}}
