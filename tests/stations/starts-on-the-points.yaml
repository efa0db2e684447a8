format: 1
station: On points
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT}
  - {from: a, to: a2, length: 300, section: AT}
  - {from: a2, to: 11.toe, length: 60, section: 11T}
  - {from: 11.normal, to: b, length: 150, section: 11T}
  - {from: 11.reverse, to: s, length: 5, section: 11T}
  - {from: s, to: t, length: 100, section: ST}
  - {from: t, to: sid, length: 600, section: UT}
  - {from: b, to: east, length: 1200, section: ET}
points: {11: {}}
ends: {west: entry, east: exit, sid: exit}
signals:
  1R: {kind: home, at: a, into: AT}
  2R: {kind: starter, at: b, into: ET}
  3R: {kind: starter, at: s, into: ST}
presets:
  routes:
    1R-2R: {fouling: [ST]}
