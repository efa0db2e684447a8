format: 1
station: Co2
line_speed: 75
tracks:
  - {from: west, to: w0, length: 1200, section: W0T}
  - {from: w0, to: w1, length: 900, section: W1T}
  - {from: w1, to: a, length: 400, section: W2T}
  - {from: a, to: b, length: 100, section: AT}
  - {from: b, to: c, length: 700, section: 1T}
  - {from: c, to: d, length: 100, section: BT}
  - {from: d, to: e, length: 350, section: CT}
  - {from: e, to: f, length: 200, section: DT}
  - {from: f, to: east, length: 1200, section: ET}
ends: {west: entry, east: exit}
signals:
  B2: {kind: block, at: w0, into: W1T}
  B1: {kind: block, at: w1, into: W2T}
  1R: {kind: home, at: a, into: AT}
  1C: {kind: calling-on, at: a, into: AT}
  2R: {kind: starter, at: c, into: BT}
  3R: {kind: starter, at: e, into: DT}
closures: {Line: {sections: [W1T]}}
