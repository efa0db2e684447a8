"""What a check has found."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lc.files.problems import Problem


class Finding(NamedTuple):
    """A warning."""

    rule: str
    about: str
    file: str
    line: int | None
    message: str
    reason: str = ""  # for which the designer has accepted it

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: warning: {self.message} [{self.rule}, about {self.about}]"


@dataclass(frozen=True)
class Report:
    kind: str  # of the file
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    accepted: list[Finding] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def valid(self) -> bool:
        return not self.errors

    def __bool__(self) -> bool:
        """So that `assert check(…)` can fail."""
        return self.valid
