"""Checks that the tracks join up, and that signals stand where they can."""

from collections import defaultdict

from lc.files.problems import Problems, nearest
from lc.files.shapes import Entries
from lc.station.model import DIAMOND_LEGS, POINT_LEGS


class Joints:
    """The tracks at each node, from a file that may still hold errors."""

    def __init__(self, file: Entries, problems: Problems) -> None:
        self._problems = problems
        self._ends: Entries = file.value("ends", Entries(0))
        self._tracks_at: dict[str, list[Entries]] = defaultdict(list)
        self._legs: dict[str, int] = {}
        tracks = file.value("tracks", [])
        for track in tracks:
            for key in ("from", "to"):
                if track.get(key):
                    self._tracks_at[track[key]].append(track)
            if track.get("from") and track["from"] == track.get("to"):
                problems.add(track.line, f"the track starts and ends at '{track['to']}'", "Split it in two.")
        points: Entries = file.value("points", Entries(0))
        for name in points:
            self._legs |= {f"{name}.{leg}": points.line_of(name) for leg in POINT_LEGS}
        seen: dict[str, int] = {}
        for name, line in file.value("diamonds", []):
            if name in seen:
                problems.add(line, f"duplicate diamond '{name}', first on line {seen[name]}", "Remove one.")
            seen[name] = line
            self._legs |= {f"{name}.{leg}": line for leg in DIAMOND_LEGS}
            self._check_diamond(name, line)
        if file.get("tracks") == []:
            problems.add(file.line_of("tracks"), "the station has no tracks", "List at least one.")
        self.known = bool(tracks)
        # A track with an unreadable node would show up again as loose ends.
        if tracks and all(track.get("from") and track.get("to") for track in tracks):
            self._check_legs()
            self._check_ends()
            if file.get("ends") is not None:
                self._check_plain_nodes()

    def _check_diamond(self, name: str, line: int) -> None:
        tracks = [track for leg in DIAMOND_LEGS for track in self._tracks_at.get(f"{name}.{leg}", [])]
        sections = sorted({track["section"] for track in tracks if track.get("section")})
        if len(sections) > 1:
            cause = f"diamond '{name}' lies in sections {', '.join(sections)}"
            self._problems.add(line, cause, "Put all four of its tracks in one section.")

    def _check_legs(self) -> None:
        for leg, line in self._legs.items():
            tracks = self._tracks_at.get(leg, [])
            if not tracks:
                self._problems.add(line, f"loose leg '{leg}': no track joins it", "Run a track to it.")
            elif len(tracks) > 1:
                cause = f"leg '{leg}' has a second track; the first is on line {tracks[0].line}"
                self._problems.add(tracks[1].line, cause, "A leg takes one track.")

    def _check_ends(self) -> None:
        for node in self._ends:
            line = self._ends.line_of(node)
            if node in self._legs:
                self._problems.add(line, f"end '{node}' is a leg", "Run a track from the leg to the end.")
            elif node not in self._tracks_at:
                self._problems.unknown(line, "node", node, self._tracks_at)
            elif len(self._tracks_at[node]) > 1:
                self._problems.add(line, f"end '{node}' joins more than one track", "An end has one track.")

    def _check_plain_nodes(self) -> None:
        plain = {n: at for n, at in self._tracks_at.items() if n not in self._legs and n not in self._ends}
        loose = [node for node, tracks in plain.items() if len(tracks) == 1]
        unjoined = [node for node in (*self._legs, *self._ends) if node not in self._tracks_at]
        for node, tracks in plain.items():
            owner, _, leg = node.rpartition(".")
            if len(tracks) > 2:
                lines = ", ".join(str(track.line) for track in tracks)
                cause = f"node '{node}' joins {len(tracks)} tracks (lines {lines})"
                self._problems.add(tracks[2].line, cause, "A plain node joins two; use points to branch.")
            elif len(tracks) == 1 and owner and leg in POINT_LEGS + DIAMOND_LEGS:
                key = "points" if leg in POINT_LEGS else "diamonds"
                close = nearest(node, unjoined)
                remedy = f"Did you mean '{close}'?" if close else f"List '{owner}' under '{key}'."
                self._problems.add(tracks[0].line, f"unknown {key} '{owner}' in '{node}'", remedy)
            elif len(tracks) == 1:
                close = nearest(node, [other for other in (*unjoined, *loose[:500]) if other != node])
                remedy = "Join another track to it, or list it under 'ends'."
                remedy = f"Did you mean '{close}'? {remedy}" if close else remedy
                self._problems.add(tracks[0].line, f"loose node '{node}': only one track joins it", remedy)

    def check_signal(self, name: str, signal: Entries) -> None:
        at, into = signal["at"], signal["into"]
        if at not in self._tracks_at:
            self._problems.unknown(signal.line_of("at"), "node", at, self._tracks_at)
            return
        sections = [track.get("section") for track in self._tracks_at[at]]
        if None in sections:
            return
        if at in self._legs or len(set(sections)) < 2:
            cause = f"signal '{name}' at '{at}' is not on a section boundary"
            self._problems.add(signal.line_of("at"), cause, "Put it at a plain node between two sections.")
        elif into not in sections:
            cause = f"signal '{name}' leads into '{into}', which does not touch node '{at}'"
            self._problems.add(signal.line_of("into"), cause, f"Use '{sections[0]}' or '{sections[1]}'.")
