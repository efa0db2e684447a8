"""Proof records without the wait for a proof."""

from functools import cache

from support import ASAHI, table_of

from lc.logic.generate import generate_logic
from lc.site.proof_record import record_proof

_generated = cache(generate_logic)


def record(result="proved", station=ASAHI, logic=None, unproved=()):
    """The rule `approach` ends with `result`, beside one that is proved."""
    table, results = table_of(station), {"path": "proved", "approach": result}
    return record_proof(station, table, logic or _generated(table), results, unproved)
