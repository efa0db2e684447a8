"""The differences of a monitor run, as lines and as a page of timing charts."""

from html import escape

from lc.logic.form import Logic
from lc.shadow.charts import chart
from lc.shadow.compare import Difference
from lc.shadow.run import ShadowRun
from lc.table.page import page

MAX_CHARTS = 200


def in_a_line(difference: Difference, logic: Logic) -> str:
    meaning = logic.meanings.get(difference.relay, "an edited relay")
    return f"{difference.start:9.1f} s  {difference.relay} ({meaning}): {difference.words}"


def report_page(summary: str, found: list[Difference], run: ShadowRun, until: float, logic: Logic) -> str:
    charts = (chart(each, run, until) if index < MAX_CHARTS else "" for index, each in enumerate(found))
    parts = (
        f"<section><h3>{escape(in_a_line(each, logic))}</h3>{svg}</section>"
        for each, svg in zip(found, charts, strict=True)
    )
    return page("Monitor run", f"<h2>{escape(summary)}</h2>\n" + "\n".join(parts), "en")
