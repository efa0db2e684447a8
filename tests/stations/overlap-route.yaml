format: 1
station: Ov
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT, name: wl}
  - {from: a, to: 11.toe, length: 60, section: 11T}
  - {from: 11.normal, to: b, length: 60, section: 11T}
  - {from: 11.reverse, to: s, length: 10, section: 11T}
  - {from: s, to: sid, length: 200, section: ST}
  - {from: b, to: c, length: 400, section: 1T}
  - {from: c, to: 12.toe, length: 40, section: 12T}
  - {from: 12.normal, to: e, length: 60, section: 12T}
  - {from: 12.reverse, to: u, length: 60, section: 12T}
  - {from: u, to: sid2, length: 200, section: UT}
  - {from: e, to: east, length: 1200, section: ET}
points: {11: {}, 12: {}}
ends: {west: line, east: exit, sid: buffer, sid2: buffer}
signals:
  1R: {kind: home, at: a, into: 11T}
  C1: {kind: calling-on, at: a, into: 11T}
  41R: {kind: shunt, at: a, into: 11T}
  2R: {kind: starter, at: c, into: 12T}
  43L: {kind: shunt, at: s, into: 11T}
  44L: {kind: shunt, at: u, into: 12T}
  5L: {kind: starter, at: b, into: 11T}
presets:
  routes:
    1R-2R: {fouling: [ST], overlap_route: 2R-east}
    1R-sid: {provided: no}
    C1-sid: {provided: no}
    2R-sid2: {provided: no}
  sections: {11T: {release_delay: 30}}
