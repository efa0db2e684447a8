format: 1
station: Cl
line_speed: 75
tracks:
  - {from: west, to: w1, length: 900, section: W1T}
  - {from: w1, to: a, length: 900, section: W2T}
  - {from: a, to: b, length: 100, section: AT}
  - {from: b, to: c, length: 400, section: 1T}
  - {from: c, to: d, length: 300, section: BT}
  - {from: d, to: east, length: 1200, section: ET}
ends: {west: line, east: exit}
signals:
  B1: {kind: block, at: w1, into: W2T}
  1R: {kind: home, at: a, into: AT}
  2R: {kind: starter, at: c, into: BT}
  5L: {kind: starter, at: b, into: AT}
closures: {Plat: {sections: [1T]}, Line: {sections: [W2T]}, Out: {sections: [ET]}}
direction_levers: {West: {end: west, control: manual}}
