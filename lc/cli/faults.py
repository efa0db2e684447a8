"""Commands that inject faults, and that gather evidence of how the station takes them."""

import json
from typing import Annotated, Any

import typer

from lc.cli.common import DEFAULT_NETWORK, FAILED, AsJson, NetworkFile, progress_bar, usage_error
from lc.terminal.notes import note


def _option(help_: str, *names: str) -> Any:
    return typer.Option(*names, help=help_, show_default=False)


def inject(
    kind: Annotated[str, typer.Argument(help="The kind of fault, or `list` for them all.", show_default=False)],
    seconds: Annotated[str, typer.Option("--for", metavar="SECONDS", help="How long it lasts.")] = "5",
    rate: Annotated[str | None, _option("The share of telegrams struck, 0 to 1; default 1.")] = None,
    channel: Annotated[str | None, _option("A, B or C; default all.")] = None,
    field: Annotated[str | None, _option("A field controller.")] = None,
    link: Annotated[tuple[str, str] | None, _option("The two ends of one link.")] = None,
    units: Annotated[list[str] | None, _option("One of several units; repeat it.", "--unit")] = None,
    between: Annotated[str | None, _option("A link to a neighbouring station.")] = None,
    fibre: Annotated[str | None, _option("The field controller whose fibre is cut, or `trunk`.")] = None,
    splitter: Annotated[str | None, _option("The splitter that is cut, from 1.")] = None,
    direction: Annotated[str | None, _option("both, to or from the unit named first.")] = None,
    on_network: Annotated[str | None, _option("Only network 1 or 2.")] = None,
    by: Annotated[str | None, _option("Seconds of delay or step, or seconds a second of drift.")] = None,
    length: Annotated[str | None, _option("Telegrams in a burst; default 3.")] = None,
    seed: Annotated[str | None, _option("Makes the random choices repeatable.")] = None,
    as_json: AsJson = False,
    network: NetworkFile = DEFAULT_NETWORK,
) -> None:
    """Inject a fault into a running testbed, and report what came of it.

    Example: kubun inject corrupt --channel A --rate 0.5 --for 10
    """
    from lc.faults.keys import fault_from_options
    from lc.faults.kinds import KINDS
    from lc.faults.live_injection import LiveInjection
    from lc.faults.medium import Profile
    from lc.site.network import load_network
    from lc.terminal.tables import print_report, print_table

    if kind == "list":
        print_table("Kinds of fault", ("Kind", "What happens"), KINDS.items())
        return
    site = load_network(network)
    if not site.is_testbed:
        raise usage_error("this station has no network emulator", "Start it with `kubun up --testbed`.")
    options = {"fault": kind, "for": seconds, "rate": rate, "channel": channel, "field": field, "link": link}
    options |= {"fibre": fibre, "splitter": splitter, "direction": direction, "network": on_network, "by": by}
    given = {**options, "units": units or None, "between": between, "length": length, "seed": seed}
    fault = fault_from_options(
        given, site.controllers, site.station.lineside.links, Profile(site.medium, site.networks)
    )
    injection = LiveInjection(site)
    note(f"Injecting {fault}, for {fault.seconds:g} s.")
    row = injection.connection.visit(lambda: injection.run(fault, given))
    if as_json:
        print(json.dumps({"format": 1, "faults": [row]}, indent=1, ensure_ascii=False))
    else:
        print_report([row])
        for alarm in row["alarms"]:
            print(f"ALARM: {alarm}")


def explore(
    cycles: Annotated[int, typer.Option(min=1, max=4, help="Cycles with every pattern of loss.")] = 1,
    crashes: Annotated[bool, typer.Option(help="Follow each with every pattern of crash.")] = True,
) -> None:
    """Try every pattern of loss and crash on the channels' agreement code, for voting rules 2 and 3.

    Example: kubun explore --cycles 2 --no-crashes
    """
    from lc.testbed.campaign.explore import BEATS_MS, SETTLE_CYCLES, WARM_UP_CYCLES, Explorer

    with progress_bar() as bar:
        task = bar.add_task("Beats", total=len(BEATS_MS) * (WARM_UP_CYCLES + cycles + SETTLE_CYCLES))
        found = Explorer(cycles, crashes).run(lambda: bar.advance(task))
    print(f"{found.patterns:,} patterns, {found.states:,} states, {found.violations:,} violations.")
    if found.violations:
        print(found.first_violation)
        raise typer.Exit(FAILED)
