"""One abstract layout written in each format, so that the importers can be held to each other and to it."""

import json
from itertools import combinations

# The ways through each kind of junction, in railjson's port names.
WAYS = {
    "link": [("A", "B")],
    "point_switch": [("A", "B1"), ("A", "B2")],
    "crossing": [("A1", "B1"), ("A2", "B2")],
    "single_slip_switch": [("A1", "B1"), ("A2", "B2"), ("A1", "B2")],
    "double_slip_switch": [("A1", "B1"), ("A2", "B2"), ("A1", "B2"), ("A2", "B1")],
}


def ports_of(kind):
    return sorted({port for way in WAYS[kind] for port in way})


# tracks: id → length. junctions: (id, kind, {port: (track, 0 or 1)}). marks: (id, what, track, pos, forward).


def railjson(tracks, junctions, marks):
    def listed(what):
        return [{"id": i, "track": t, "position": at, "direction": "START_TO_STOP" if up else "STOP_TO_START"}
                for i, kind, t, at, up in marks if kind == what]  # fmt: skip

    switches = [
        {"id": name, "switch_type": kind,
         "ports": {port: {"track": t, "endpoint": ("BEGIN", "END")[end]} for port, (t, end) in ports.items()}}
        for name, kind, ports in junctions
    ]  # fmt: skip
    sections = [{"id": name, "length": length} for name, length in tracks.items()]
    lists = {"signals": listed("signal"), "detectors": listed("detector"), "buffer_stops": listed("buffer")}
    return json.dumps({"track_sections": sections, "switches": switches, **lists}, indent=1)


def railml3(tracks, junctions, marks):
    def things(what, tag):
        return "\n".join(
            f'<{tag} id="{i}"><spotLocation netElementRef="{t}" pos="{at}" '
            f'applicationDirection="{"normal" if up else "reverse"}"/></{tag}>'
            for i, kind, t, at, up in marks
            if kind == what
        )

    elements = "\n".join(f'<netElement id="{name}" length="{length}"/>' for name, length in tracks.items())
    relations = "\n".join(
        f'<netRelation id="{name}{a}{b}" positionOnA="{ports[a][1]}" positionOnB="{ports[b][1]}" navigability='
        f'"{"Both" if (a, b) in WAYS[kind] else "None"}"><elementA ref="{ports[a][0]}"/><elementB ref="{ports[b][0]}"/>'
        "</netRelation>"
        for name, kind, ports in junctions
        for a, b in combinations(ports_of(kind), 2)
    )
    return f"""<railML xmlns="https://www.railml.org/schemas/3.2"><infrastructure><topology>
<netElements>{elements}</netElements><netRelations>{relations}</netRelations></topology><functionalInfrastructure>
<signalsIS>{things("signal", "signalIS")}</signalsIS><bufferStops>{things("buffer", "bufferStop")}</bufferStops>
<trainDetectionElements>{things("detector", "trainDetectionElement")}</trainDetectionElements>
</functionalInfrastructure></infrastructure></railML>"""


def railml2(tracks, junctions, marks):
    """Each junction lies at an end of the track on its first port."""
    joined, places = {}, dict.fromkeys(tracks, "")
    for name, kind, ports in junctions:
        own, through = WAYS[kind][0]
        track, end = ports[own]
        joined |= {ports[own]: (name + own, name + through), ports[through]: (name + through, name + own)}
        branches = ""
        for port in sorted(ports.keys() - {own, through}):
            joined[ports[port]] = (name + port, f"{name}{port}x")
            orientation = "outgoing" if (port[0] == "B") == end else "incoming"
            passable = str(port == "B2").lower()
            branches += (
                f'<connection id="{name}{port}x" ref="{name}{port}" orientation="{orientation}" passable="{passable}"/>'
            )
        types = {"crossing": "simpleCrossing", "single_slip_switch": "simpleSwitchCrossing"}
        tag, sort = "switch" if kind == "point_switch" else "crossing", types.get(kind, "doubleSwitchCrossing")
        if branches:
            places[track] += f'\n<{tag} id="{name}" type="{sort}" pos="{tracks[track] * end}">{branches}</{tag}>'

    def node(track, end):
        if (track, end) in joined:
            return '<connection id="{}" ref="{}"/>'.format(*joined[track, end])
        stop = [i for i, kind, t, at, _ in marks if (kind, t, at) == ("buffer", track, tracks[track] * end)]
        return f'<bufferStop id="{stop[0]}"/>' if stop else ""

    def things(track, what, tag):
        found = [(i, at, "up" if up else "down") for i, kind, t, at, up in marks if (kind, t) == (what, track)]
        return "\n".join(f'<{tag} id="{i}" pos="{at}" dir="{way}"/>' for i, at, way in found)

    body = "\n".join(
        f"""<track id="{name}"><trackTopology><trackBegin pos="0">{node(name, 0)}</trackBegin>
<trackEnd pos="{length}">{node(name, 1)}</trackEnd><connections>{places[name]}</connections></trackTopology>
<ocsElements><signals>{things(name, "signal", "signal")}</signals>
<trainDetectionElements>{things(name, "detector", "trainDetector")}</trainDetectionElements></ocsElements></track>"""
        for name, length in tracks.items()
    )
    return f"<railml><infrastructure><tracks>{body}</tracks></infrastructure></railml>"


FORMATS = [railml2, railml3, railjson]


def random_layout(rng):
    """Any junctions joined anyhow, with loops and rings, and devices anywhere."""
    tracks = {f"t{i}": rng.choice([0, 3, 40, 300, 1200]) for i in range(rng.randint(1, 10))}
    free = [(name, end) for name in tracks for end in (0, 1)]
    rng.shuffle(free)
    junctions = []
    while len(free) >= len(ports := ports_of(kind := rng.choice(list(WAYS)))):
        junctions.append((f"J{len(junctions)}", kind, {port: free.pop() for port in ports}))
    marks = [(f"end{i}", "buffer", name, tracks[name] * end, True) for i, (name, end) in enumerate(free[1:])]
    for i in range(rng.randint(0, 14)):
        name = rng.choice(list(tracks))
        at = round(tracks[name] * rng.choice([0, 1, rng.random(), rng.random()]))
        marks.append((f"m{i}", rng.choice(["signal", "detector"]), name, at, rng.random() < 0.5))
    return tracks, junctions, marks
