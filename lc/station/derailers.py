"""Derailers (脱線器). Each is read as points whose normal leg leads only onto the ground."""

from lc.files.problems import Problems
from lc.files.shapes import Entries

GROUND_M = 1.0


def add_derailers(file: Entries, problems: Problems) -> tuple[str, ...]:
    """Gives each its missing track and end, in the file as read. Returns those ends."""
    points, tracks, ends = file.value("points", Entries(0)), file.get("tracks"), file.get("ends")
    derailers = [name for name, entry in points.items() if entry and entry.get("derailer")]
    if not (derailers and tracks) or ends is None:
        return ()
    at = {track.get(key): track for track in tracks for key in ("from", "to")}
    found = []
    for name in derailers:
        line, leg, end = points.line_of(name), f"{name}.normal", f"{name}.ground"
        if taken := at.get(leg) or at.get(end):
            remedy = f"Join the track to '{name}.toe' and '{name}.reverse'. Lying normal, it derails."
            problems.add(taken.line, f"derailer '{name}' has no other way to lead a train", remedy)
            continue
        tracks.append(stub := Entries(line))
        stub.update({"from": leg, "to": end, "length": GROUND_M, "section": at.get(f"{name}.toe", {}).get("section")})
        ends[end], ends.lines[end] = "buffer", line
        found.append(end)
    return tuple(found)
