"""`kubun circuit`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.common import AsJson, StationFile, table_and_logic
from lc.terminal.notes import note

if TYPE_CHECKING:
    from lc.circuit.relays.circuits import Circuits
    from lc.circuit.sheets.pages import Drawing

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Relay circuit diagrams.\n\nExample: kubun circuit draw config/stations/asahi.yaml",
)

Output = Annotated[Path, typer.Option("--output", "-o", metavar="PATH", help="A folder, or an .svg or .dxf file.")]
Force = Annotated[bool, typer.Option("--force", help="Write over a drawing even if it has been edited.")]
Contacts = Annotated[int, typer.Option(min=2, metavar="N", help="The contacts that one relay has.")]


def _circuits(station: Path) -> "Circuits":
    from lc.circuit.relays.circuits import Circuits

    circuits = Circuits(*table_and_logic(station))
    for routes in circuits.sharing.unproved:
        ids = ", ".join(route.id for route in routes)
        note(f"{station}: {ids} keep their own approach locks, since sharing is not proved.")
    return circuits


def _totals(circuits: "Circuits") -> dict[str, object]:
    from lc.circuit.algebra.net import size

    before, after = sum(map(size, circuits.originals.values())), sum(size(r.net) for r in circuits.relays.values())
    return {"station": circuits.table.station.name, "relays": len(circuits.relays), "before": before, "after": after}


def _written(drawing: "Drawing", files: list[Path]) -> str:
    more = f" and {files[1]} to {files[-1].name}" if len(files) > 1 else ""
    return f"{len(drawing.sheets)} sheets: {files[0]}{more}"


@app.command()
def draw(station: StationFile, output: Output = Path("circuits"), contacts: Contacts = 8, force: Force = False) -> None:
    """Draw every relay's circuit, and the relay list, as SVG and DXF.

    Example: kubun circuit draw config/stations/asahi.yaml -o circuits
    """
    from lc.circuit.sheets.drawings import drawing_of
    from lc.circuit.sheets.output import write_drawing

    circuits = _circuits(station)
    drawing = drawing_of(circuits, contacts)
    files = write_drawing(drawing, output, "circuits", [station], force)
    print("{station}: {relays} relays, {after} contacts ({before} before minimising).".format_map(_totals(circuits)))
    print(_written(drawing, files))


@app.command()
def relays(
    station: StationFile,
    contacts: Contacts = 8,
    as_json: AsJson = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV for a spreadsheet.")] = False,
) -> None:
    """List the relays, with the contacts used on each and the repeaters that they need.

    Example: kubun circuit relays config/stations/asahi.yaml --csv > relays.csv
    """
    from lc.circuit.algebra.net import as_expr
    from lc.circuit.relays.relay_list import relay_list
    from lc.circuit.sheets.drawings import drawing_of
    from lc.files.spreadsheet import write_csv
    from lc.logic.form import as_data
    from lc.terminal.tables import print_table

    circuits = _circuits(station)
    coils = drawing_of(circuits).references
    rows = [
        {
            "relay": row.relay.name,
            "coil": coils.get(row.relay.name, "input"),
            "seconds": row.relay.seconds,
            "front": row.front,
            "back": row.back,
            "repeaters": row.repeaters,
            "meaning": row.relay.meaning,
            "equation": as_data(row.relay.running),
            "circuit": None if row.is_input else as_data(as_expr(row.relay.net)),
            "read_by": row.read_by,
        }
        for row in relay_list(circuits.relays, circuits.inputs.values(), contacts)
    ]
    keys = "relay", "coil", "seconds", "front", "back", "repeaters", "meaning"
    cells = [
        [f"{row[key]:g}" if key == "seconds" and row[key] else str(row[key] or "") for key in keys] for row in rows
    ]
    if as_json:
        print(json.dumps({**_totals(circuits), "relays": rows}, ensure_ascii=False))
    elif as_csv:
        write_csv(sys.stdout, [keys, *cells], keep_numbers=True)
    else:
        print_table(f"{circuits.table.station.name}: relay list", [key.title() for key in keys], cells)


@app.command()
def count(
    stations: Annotated[list[Path], typer.Argument(metavar="STATION...", help="Station files.")],
    as_json: AsJson = False,
) -> None:
    """Count the contacts before and after minimising, beside berkeley-abc's count for the same functions.

    Example: kubun circuit count config/stations/*.yaml
    """
    from lc.circuit.algebra.abc_count import abc_literals
    from lc.terminal.tables import print_table

    rows = [{**_totals(each), "abc": abc_literals(each.originals.values())} for each in map(_circuits, stations)]
    if any(row["abc"] is None for row in rows):
        note("berkeley-abc is not installed, or gave no count.")
    if as_json:
        print(json.dumps({"stations": rows}, ensure_ascii=False))
    else:
        cells = (["-" if cell is None else str(cell) for cell in row.values()] for row in rows)
        print_table("Contacts", ("Station", "Relays", "Before", "After", "ABC"), cells)


@app.command()
def minimise(
    expression: Annotated[str, typer.Argument(metavar="EXPRESSION", help="Names, and, or, not and brackets.")],
    any_state: Annotated[bool, typer.Option("--any-state", help="Let points be detected both ways at once.")] = False,
) -> None:
    """Print an equal expression with fewer contacts.

    Example: kubun circuit minimise "A and (not A or B)"
    """
    from lc.circuit.algebra import minimise as minimiser
    from lc.circuit.algebra.expression import detection_pairs, parse_expression
    from lc.circuit.algebra.net import as_expr, size
    from lc.logic.form import as_text

    net = parse_expression(expression)
    pairs = () if any_state else detection_pairs(net)
    least = minimiser.minimise(net, pairs)
    print(as_text(as_expr(least)))
    given = "".join(f", given that {one} and {other} are never both up" for one, other in pairs)
    note(f"Contacts: {size(net)} before, {size(least)} after. Proved equal{given}.")


@app.command()
def works(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A station file, or a DXF in our symbols.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The station file after the works.")],
    mapping: Annotated[Path | None, typer.Option("--map", metavar="FILE", help="What is renamed.")] = None,
    output: Output = Path("works"),
    only_changed: Annotated[bool, typer.Option("--only-changed", help="Leave out the circuits that stay.")] = False,
    contacts: Contacts = 8,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Draw both states in one: red is new, yellow is removed, black stays. Prints the count of changes.

    Example: kubun circuit works as-built.dxf new.yaml --map renamed.yaml -o works
    """
    from lc.circuit.algebra.net import NEW, REMOVED
    from lc.circuit.readback.dxf_reader import is_drawing, read_dxf
    from lc.circuit.sheets.output import write_drawing
    from lc.circuit.works.works import Works

    after = _circuits(new)
    if is_drawing(old):
        tracing = read_dxf(old)
        before, remarks = tracing.relays, tracing.remarks
    else:
        before, remarks = _circuits(old).relays, []
    plan = Works(before, after, mapping)
    drawing = plan.drawing(only_changed, contacts)
    files = write_drawing(drawing, output, "works", [old, new], force)
    kinds, counts = ("contacts", "coils", "jumpers"), plan.totals
    totals = {kind: {state: counts[kind, state] for state in (NEW, REMOVED)} for kind in kinds}
    changes = sum(sum(totals[kind].values()) for kind in kinds[:2])
    if as_json:
        places = {name: drawing.references[name] for name in plan.changes}
        result = {"changes": changes, **totals, "circuits": places, "renamed": plan.renamed, "proved": True}
        print(json.dumps({**result, "remarks": remarks, "files": list(map(str, files))}, ensure_ascii=False))
        return
    for name, found in plan.changes.items():
        words = ", ".join(f"{kind} {'+' if state == NEW else '-'}{n}" for (kind, state), n in sorted(found.items()))
        print(f"{drawing.references[name]:>7}  {name}: {words}")
    print(f"Changes: {changes}, in {len(plan.changes)} circuits. Relays and inputs renamed: {len(plan.renamed)}.")
    print(" ".join(f"{kind.title()}: {each[NEW]} new, {each[REMOVED]} removed." for kind, each in totals.items()))
    for remark in remarks:
        print(f"Check {old}: {remark}.")
    as_read = ", as read with the remarks above" if remarks else ""
    print(f"Proved: without its red the drawing is the old logic{as_read}, and without its yellow the new.")
    print(_written(drawing, files))
