"""The single line that a direction lever (方向てこ) governs."""

from lc.station.layout import Layout, Step

INBOUND, OUTBOUND = "inbound", "outbound"


def single_line(end: str, layout: Layout) -> dict[Step, str]:
    return single_line_from(layout.leaving[end][0], layout)


def single_line_from(first: Step, layout: Layout) -> dict[Step, str]:
    """Each step up to the first home signal or junction, both ways, with its direction."""
    directions: dict[Step, str] = {}
    for step in layout.walk(first, lambda lever: "unknown"):
        at_home = any(signal.kind == "home" for signal in layout.signals_before(step))
        if at_home or layout.section(step) in layout.junctions:
            break
        directions |= {step: INBOUND, step.reversed(): OUTBOUND}
    return directions
