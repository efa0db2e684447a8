format: 1
station: Follow
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT}
  - {from: a, to: 10.normal, length: 60, section: 10T}
  - {from: yard, to: y, length: 400, section: YT}
  - {from: y, to: 10.reverse, length: 60, section: 10T}
  - {from: 10.toe, to: a2, length: 200, section: 10T}
  - {from: a2, to: 11.toe, length: 60, section: 11T}
  - {from: 11.normal, to: b, length: 60, section: 11T}
  - {from: 11.reverse, to: s, length: 5, section: 11T}
  - {from: s, to: sid, length: 300, section: ST}
  - {from: b, to: c, length: 400, section: 1T}
  - {from: c, to: east, length: 1200, section: ET}
points: {10: {}, 11: {}}
ends: {west: entry, yard: entry, east: exit, sid: buffer}
signals:
  1R: {kind: home, at: a, into: 10T}
  2R: {kind: starter, at: c, into: ET}
  41R: {kind: shunt, at: y, into: 10T}
  42R: {kind: shunt, at: a2, into: 11T}
  43L: {kind: shunt, at: s, into: 11T}
presets:
  routes:
    1R-2R: {fouling: [ST]}
    42R-2R: {fouling: [ST]}
