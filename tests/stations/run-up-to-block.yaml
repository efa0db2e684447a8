format: 1
station: Run up to block
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT}
  - {from: a, to: b, length: 200, section: AT, name: q}
  - {from: b, to: b2, length: 100, section: 0T}
  - {from: b2, to: c, length: 100, section: 1T}
  - {from: c, to: d, length: 300, section: 3T}
  - {from: d, to: e, length: 200, section: BT}
  - {from: e, to: east, length: 1200, section: ET}
ends: {west: line, east: exit}
signals:
  1R: {kind: home, at: a, into: AT}
  2L: {kind: block, at: b, into: AT}
  3R: {kind: starter, at: d, into: BT}
closures: {C: {sections: [1T]}}
