format: 1
station: Run up two roads
line_speed: 75
tracks:
  - {from: west, to: a, length: 1200, section: WT}
  - {from: a, to: b, length: 200, section: AT, name: q}
  - {from: b, to: b2, length: 30, section: 0T}
  - {from: b2, to: c, length: 30, section: 1T, name: r}
  - {from: c, to: c2, length: 100, section: 2T}
  - {from: c2, to: d, length: 100, section: 3T}
  - {from: d, to: e, length: 200, section: BT}
  - {from: e, to: east, length: 1200, section: ET}
ends: {west: line, east: exit}
signals:
  1R: {kind: home, at: a, into: AT}
  2L: {kind: starter, at: b, into: AT}
  2S: {kind: shunt, at: b, into: AT}
  3R: {kind: starter, at: d, into: BT}
crossings: {K: {over: [{track: r, at: 15}]}, J: {over: [{track: q, at: 180}]}}
