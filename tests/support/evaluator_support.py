"""Each evaluator by its name. The compiled one needs a C compiler."""

import os
import shutil
from functools import cache

import pytest

from lc.logic.evaluators.compiler import build_library
from lc.logic.evaluators.kinds import COMPILED, EVALUATORS, make_evaluator

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="this needs a C compiler")
EVERY_EVALUATOR = [pytest.param(each, marks=needs_cc if each == COMPILED else ()) for each in EVALUATORS]


@cache
def library():
    return build_library(os.uname().machine)


def evaluator(name, logic, cycle_ms):
    return make_evaluator(name, logic, cycle_ms, library() if name == COMPILED else b"")
