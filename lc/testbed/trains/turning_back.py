"""Whether a train that has changed ends may move. It has passed no signal that way, so no route protects it."""

from collections.abc import Callable, Sequence

from lc.station.layout import Layout, Step


def signal_under(body: Sequence[Step], layout: Layout) -> Step | None:
    """The step beyond the foremost signal that faces the train's way, and that its head is already past."""
    return next((step for step in reversed(list(body)[1:]) if layout.signals_before(step)), None)


def may_draw_up(
    body: Sequence[Step],
    layout: Layout,
    lie: Callable[[str], str],
    shows_proceed: Callable[[Step], bool],
    is_closed: Callable[[str], bool],
) -> bool:
    """It may run to the next signal if nothing can be sent into its way: no points, closure or opposing signal.

    It leaves its own section only for a signal that has cleared, and crosses no road for a block signal.
    """
    own, under = layout.section(body[-1]), signal_under(body, layout)
    if is_closed(own) or (under and layout.signals_before(under)[0].is_main):
        return False
    section, has_road = own, False
    for step in list(layout.walk(body[-1], lie))[1:]:
        if signals := layout.signals_before(step):
            return section == own or (shows_proceed(step) and not (has_road and signals[0].kind == "block"))
        section, behind = layout.section(step), layout.onward(step.reversed())
        opposed = any(signal.is_main for each in behind for signal in layout.signals_before(each))
        has_road |= section != own and step.track in layout.crossings_on
        if section != own and (opposed or is_closed(section) or section in layout.junctions):
            return False
    return not under and section == own
