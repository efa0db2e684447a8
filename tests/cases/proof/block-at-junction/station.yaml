# A route ends at a block signal that guards a junction, and which would set its own route for the train.
{"format": 1,
 "station": "R37",
 "line_speed": 130,
 "tracks": [
  {"from": "n1", "to": "e1", "length": 600, "section": "T1"},
  {"from": "n1", "to": "P1.toe", "length": 8, "section": "T2"},
  {"from": "n2", "to": "P1.normal", "length": 90, "section": "T2"},
  {"from": "n3", "to": "P1.reverse", "length": 60, "speed": 45, "section": "T2", "name": "road0"},
  {"from": "n3", "to": "e2", "length": 1300, "section": "T2"},
  {"from": "n2", "to": "n4", "length": 5, "section": "T3"},
  {"from": "n4", "to": "P2.toe", "length": 8, "section": "T4"},
  {"from": "n5", "to": "P2.normal", "length": 40, "section": "T4"},
  {"from": "n5", "to": "n6", "length": 300, "section": "T5"},
  {"from": "n7", "to": "P2.reverse", "length": 60, "section": "T4"},
  {"from": "n6", "to": "n7", "length": 200, "speed": 45, "section": "T4"}],
 "points": {
  "P1": {},
  "P2": {}},
 "ends": {
  "e1": "line",
  "e2": "line"},
 "signals": {
  "B1": {"kind": "block", "at": "n1", "into": "T2"},
  "Z2": {"kind": "shunt", "at": "n2", "into": "T2"},
  "S3": {"kind": "starter", "at": "n4", "into": "T4"},
  "B4": {"kind": "block", "at": "n5", "into": "T4"}},
 "crossings": {
  "K1": {"over": [{"track": "road0", "at": 16}]}}}
