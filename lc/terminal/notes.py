"""Progress and remarks go to standard error, so that standard output holds only results."""

import sys


def note(text: object) -> None:
    print(text, file=sys.stderr, flush=True)
