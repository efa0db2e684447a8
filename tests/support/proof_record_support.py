"""Proof records without the wait for a proof."""

from support import ASAHI, table_of

from lc.logic.generate import generate_logic
from lc.site.proof_record import record_proof


def record(result="proved", station=ASAHI, logic=None, unproved=()):
    """The rule `approach` ends with `result`, beside one that is proved."""
    table, results = table_of(station), {"path": "proved", "approach": result}
    return record_proof(station, table, logic or generate_logic(table), results, unproved)
