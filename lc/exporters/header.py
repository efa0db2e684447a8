"""What every export says of itself: which logic it is, how to call it, and what it leaves out."""

from lc.exporters.names import quoted
from lc.exporters.program import OUTPUT, PULSE, Program
from lc.exporters.syntax import wrapped

_RULES = """\
Every input and relay is listed below with its name in Kubun and its meaning. True is up. Identifiers begin with:
    in_     A report from the field. If a report is stale, put all the inputs of its device down.
    pulse_  An operator's request. Put it up for exactly one cycle.
    out_    An output to a device. Show an aspect only if its relay and those of all lower aspects are up.
            Drive points only if exactly one of their two relays is up.
    rel_    Any other relay. Read it if you like, but never write it.

Timers count cycles, and read no clock. A cycle that comes early shortens them, so never catch up after a stall.
Start from empty memory, and retain nothing over a restart. All is then locked until station.ACKNOWLEDGE is pulsed
with station.WAITED up. station.COMMISSION skips that wait: pulse it only when no train is moving.

This is the logic alone. It leaves out Kubun's telegrams, its two-out-of-three voting and its safe I/O. Nothing here
notices a stale input, holds a short occupancy until a cycle has seen it, or puts signals to stop if the program
stalls. Your target must do those. Not certified for a live railway."""


def header(program: Program, how_to_call: str) -> list[str]:
    lines = [
        f"The interlocking logic of station {quoted(program.station)}, written by `kubun export`.",
        "",
        f"Logic hash: {program.logic_hash}",
        "    `kubun prove` keeps its record under this hash. An export does not show that the logic is proved.",
        f"Cycle time: {program.cycle_ms} ms",
        f"Size: {len(program.inputs)} inputs, {len(program.relays)} relays, {len(program.timers)} timers",
        "",
        *how_to_call.splitlines(),
        "",
        *_RULES.splitlines(),
    ]
    for title, kind in ("Outputs to devices:", OUTPUT), ("One-cycle pulses:", PULSE):
        lines += ["", title, *wrapped(" ".join(each.identifier for each in program.of_kind(kind)) or "none", "")]
    return lines
