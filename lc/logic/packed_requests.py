"""Requests whose obstacles are listed in advance and packed, so that a channel need not keep the table."""

import pickle
import zlib
from collections.abc import Mapping
from functools import partial
from itertools import islice

from lc.logic.form import Obstacle, Request

# Where hundreds of routes share a section, listing them all would take minutes.
MAX_OBSTACLES = 2000
# Neighbouring requests say much the same, so they pack far better together.
REQUESTS_A_PACK = 32


def _unpacked(pack: bytes, index: int) -> list[Obstacle]:
    obstacles: list[Obstacle] = pickle.loads(pickle.loads(zlib.decompress(pack))[index])
    return obstacles


def packed(requests: Mapping[tuple[str, str], Request]) -> dict[tuple[str, str], Request] | None:
    """None if some request has too many obstacles."""
    found, pending = {}, iter(requests.items())
    while some := list(islice(pending, REQUESTS_A_PACK)):
        lists = [list(islice(request.obstacles(), MAX_OBSTACLES + 1)) for _, request in some]
        if max(map(len, lists)) > MAX_OBSTACLES:
            return None
        pack = zlib.compress(pickle.dumps([pickle.dumps(each) for each in lists]), 3)
        for index, (key, request) in enumerate(some):
            found[key] = Request(request.pulse, request.accepted, partial(_unpacked, pack, index))
    return found
