format: 1
station: Foul
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT}
  - {from: a, to: a2, length: 300, section: AT}
  - {from: a2, to: 11.toe, length: 60, section: 11T}
  - {from: 11.normal, to: b, length: 60, section: 11T}
  - {from: 11.reverse, to: s, length: 5, section: 11T}
  - {from: s, to: t, length: 60, section: ST}
  - {from: t, to: u, length: 400, section: VT}
  - {from: u, to: sid, length: 600, section: UT}
  - {from: b, to: c, length: 400, section: 1T}
  - {from: c, to: east, length: 1200, section: ET}
points: {11: {}}
ends: {west: line, east: exit, sid: entry}
signals:
  1R: {kind: home, at: a, into: AT}
  2R: {kind: starter, at: c, into: ET}
  43L: {kind: shunt, at: s, into: 11T}
  44L: {kind: shunt, at: u, into: VT}
presets:
  routes:
    1R-2R: {fouling: [ST]}
