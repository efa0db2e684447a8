format: 1
station: Run up from outside
line_speed: 75
tracks:
  - {from: west, to: z, length: 1200, section: WT}
  - {from: z, to: y, length: 100, section: XT}
  - {from: y, to: x, length: 60, section: YT, name: r}
  - {from: x, to: a, length: 200, section: ZT}
  - {from: a, to: b, length: 200, section: AT}
  - {from: b, to: d, length: 300, section: 3T}
  - {from: d, to: e, length: 200, section: BT}
  - {from: e, to: east, length: 1200, section: ET}
ends: {west: line, east: exit}
signals:
  8L: {kind: starter, at: z, into: WT}
  1R: {kind: home, at: a, into: AT}
  2L: {kind: starter, at: b, into: AT}
  3R: {kind: starter, at: d, into: BT}
crossings: {K: {over: [{track: r, at: 50}]}}
