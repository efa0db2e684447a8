# yaml-language-server: $schema=station.schema.json
#
# A station to start from: a terminus with two platforms. Change it step by step, and run `kubun check` after each.
# `kubun table` shows its routes, `kubun draw` its picture, and `kubun presets` what the layout leaves open.
#
#                  1R ->      11          1T
#   west ---WT------a---11T---+---b--------------] one
#                              \  <- 2L
#                               '-c--------------] two
#                                 <- 3L  2T
format: 1
station: My station
line_speed: 60    # km/h

# Each track runs between two nodes, and lies in one section (track circuit). Lengths are metres, or such as 1.2 km.
# A node is any name that two tracks share, an end, or a leg of points: NAME.toe, NAME.normal or NAME.reverse.
tracks:
  - {from: west, to: a, length: 1000, section: WT, name: approach}
  - {from: a, to: 11.toe, length: 80, section: 11T, name: throat}
  - {from: 11.normal, to: b, length: 50, section: 11T}
  - {from: 11.reverse, to: c, length: 50, section: 11T, speed: 35}
  - {from: b, to: one, length: 200, section: 1T}
  - {from: c, to: two, length: 200, section: 2T}

# Ends that move together share a lever: 12A: {lever: 12}
points:
  11: {}

# buffer, line (trains arrive and leave), entry or exit
ends:
  west: line
  one: buffer
  two: buffer

# A signal stands at a node between two sections, and governs moves into one of them.
# Kinds: home, starter, block, shunt, calling-on
signals:
  1R: {kind: home, at: a, into: 11T}
  2L: {kind: starter, at: b, into: 11T}
  3L: {kind: starter, at: c, into: 11T}

# Take the # off any of these. `at` is metres from the named track's `from`.
#crossings:
#  K1: {over: [{track: throat, at: 20}]}
#transponders:
#  1R-long: {signal: 1R, kind: long, track: approach, at: 400}
#presets:
#  approach_release: 60 s
