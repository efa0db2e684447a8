"""Room on the disk that holds a site's state."""

import shutil
from pathlib import Path


def nearest_existing(folder: Path) -> Path:
    return next(each for each in (folder, *folder.absolute().parents) if each.exists())


def free_megabytes(folder: Path) -> float:
    """What an ordinary user may still write. A disk that cannot say has none."""
    try:
        return shutil.disk_usage(nearest_existing(folder)).free / 1e6
    except OSError:
        return 0.0
