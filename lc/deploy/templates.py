"""The files of `deploy/`, which in a wheel are inside the package."""

from pathlib import Path
from string import Template


def template(name: str) -> str:
    package = Path(__file__).resolve().parent.parent
    folder = package / "_deploy" if (package / "_deploy").is_dir() else package.parent / "deploy"
    return (folder / name).read_text(encoding="utf-8")


def filled(name: str, **values: str) -> str:
    return Template(template(name)).substitute(values)
