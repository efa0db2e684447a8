# A passing loop for a model railway. docs/model-loop.md shows how to build it.
# Lengths and speeds are those of the railway that is modelled, not those on the baseboard.
#
#                          4L <-   2T   -> 3R
#                         .--d----------f--.
#   west --WT-- a --21T--+---b----------c---+--22T-- e --ET-- east
#               -> 1R      5L <-   1T   -> 2R        <- 6L
format: 1
station: Model loop
line_speed: 40

tracks:
  - {from: west, to: a, length: 300, section: WT}
  - {from: a, to: 21.toe, length: 20, section: 21T}
  - {from: 21.normal, to: b, length: 40, section: 21T}
  - {from: 21.reverse, to: d, length: 40, section: 21T}
  - {from: b, to: c, length: 150, section: 1T}
  - {from: d, to: f, length: 150, section: 2T}
  - {from: c, to: 22.normal, length: 40, section: 22T}
  - {from: f, to: 22.reverse, length: 40, section: 22T}
  - {from: 22.toe, to: e, length: 20, section: 22T}
  - {from: e, to: east, length: 300, section: ET}

points:
  21: {}
  22: {}

ends:
  west: line
  east: line

signals:
  1R: {kind: home, at: a, into: 21T}
  2R: {kind: starter, at: c, into: 22T}
  3R: {kind: starter, at: f, into: 22T}
  4L: {kind: starter, at: d, into: 21T}
  5L: {kind: starter, at: b, into: 21T}
  6L: {kind: home, at: e, into: 22T}

field_controllers:
  FC1:
    signals: [1R, 2R, 3R, 4L, 5L, 6L]
    points: [21, 22]
    sections: [WT, 21T, 1T, 2T, 22T, ET]

presets:
  overlap: 40 m        # a model loop is short
  points_throw: 2 s
