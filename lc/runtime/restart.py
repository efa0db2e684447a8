"""How a unit carries out a reset."""

import os
import signal
import sys
from typing import NoReturn

from lc.runtime.supervision import reloading


def restart_process() -> NoReturn:
    """Replace this process by a new one with the same command line. All memory is lost."""
    reloading()
    signal.set_wakeup_fd(-1)
    os.execv(sys.executable, sys.orig_argv)
