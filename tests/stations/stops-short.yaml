format: 1
station: S2
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT}
  - {from: a, to: a2, length: 100, section: AT}
  - {from: a2, to: b, length: 200, section: 1T}
  - {from: b, to: 11.toe, length: 60, section: 11T}
  - {from: 11.normal, to: c, length: 60, section: 11T}
  - {from: 11.reverse, to: s, length: 60, section: 11T}
  - {from: s, to: sid, length: 200, section: ST}
  - {from: c, to: d, length: 40, section: 2T}
  - {from: d, to: east, length: 1200, section: ET}
points: {11: {}}
ends: {west: entry, east: exit, sid: buffer}
signals:
  1R: {kind: home, at: a, into: AT}
  2R: {kind: starter, at: d, into: ET}
presets:
  arrival_release: 30
  routes:
    1R-2R: {stops_in: 1T}
    1R-sid: {provided: no}
