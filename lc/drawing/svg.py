"""The diagram as SVG."""

from html import escape

from lc.station.model import Station

_REST = {"signal": "R", "points": "normal", "section": "clear", "crossing": "open", "transponder": "warn", "end": ""}


def draw(station: Station) -> str:
    things = [("section", track.section, f' data-track="{index}"') for index, track in enumerate(station.tracks)]
    things += [(kind, name, "") for kind, names in station.devices.items() if kind != "section" for name in names]
    things += [("end", name, "") for name in station.ends]
    body = "".join(
        f'<g data-kind="{kind}" data-id="{escape(name)}" data-state="{_REST[kind]}"{more}>'
        f'<text x="{10 + n % 10 * 120}" y="{30 + n // 10 * 30}">{escape(name)}</text></g>'
        for n, (kind, name, more) in enumerate(things)
    )
    height = 60 + len(things) // 10 * 30
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="diagram" viewBox="0 0 1200 {height}" width="1200" '
        f'height="{height}"><style>.diagram text{{fill:#888}}</style>{body}</svg>\n'
    )
