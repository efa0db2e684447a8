# Awkward cases together: a double slip, a diamond, two points in one section, back-to-back shunt
# signals, very short sections, a route of one section with points in it, and a crossing on the open line.
format: 1
station: Junction
line_speed: 60
presets: {alternative_routes: all}
tracks:
  - {from: w1, to: a0, length: 800, section: W0T}
  - {from: a0, to: a00, length: 200, section: WXT, name: lane}
  - {from: a00, to: a1, length: 700, section: W1T}
  - {from: w2, to: a2, length: 900, section: W2T}
  - {from: a1, to: SA.normal, length: 20, section: ST}
  - {from: a2, to: SA.reverse, length: 20, section: ST}
  - {from: SA.toe, to: SB.toe, length: 5, section: ST}
  - {from: SB.normal, to: b1, length: 20, section: ST}
  - {from: SB.reverse, to: b2, length: 20, section: ST}
  - {from: b1, to: c1, length: 15, section: AT}
  - {from: c1, to: d1, length: 300, section: 1T}
  - {from: b2, to: d2, length: 300, section: 2T}
  - {from: d1, to: X.a1, length: 30, section: XT}
  - {from: d2, to: X.b1, length: 30, section: XT}
  - {from: X.a2, to: e1, length: 30, section: XT}
  - {from: X.b2, to: e2, length: 30, section: XT}
  - {from: e1, to: east, length: 700, section: ET}
  - {from: e2, to: f, length: 100, section: YT}
  - {from: f, to: 31.toe, length: 20, section: 31T}
  - {from: 31.normal, to: 32.toe, length: 30, section: 31T}
  - {from: 31.reverse, to: g1, length: 30, section: 31T}
  - {from: 32.normal, to: g2, length: 30, section: 31T}
  - {from: 32.reverse, to: stub, length: 60, section: 31T}
  - {from: g1, to: y1, length: 150, section: Y1T}
  - {from: g2, to: y2, length: 150, section: Y2T}
points: {SA: {}, SB: {}, 31: {}, 32: {}}
diamonds: [X]
ends: {w1: line, w2: line, east: line, y1: buffer, y2: buffer, stub: buffer}
signals:
  1R: {kind: home, at: a1, into: ST}
  2R: {kind: home, at: a2, into: ST}
  3R: {kind: starter, at: d1, into: XT}
  4R: {kind: starter, at: d2, into: XT}
  5L: {kind: home, at: e1, into: XT}
  6L: {kind: starter, at: c1, into: AT}
  7L: {kind: starter, at: b2, into: ST}
  41R: {kind: shunt, at: f, into: 31T}
  42L: {kind: shunt, at: f, into: YT}
  43L: {kind: shunt, at: g1, into: 31T}
  44L: {kind: shunt, at: g2, into: 31T}
crossings:
  K9: {over: [{track: lane, at: 100}]}
