"""An XML or JSON export as a tree of elements that know their line, and whether anything has read them."""

import math
from dataclasses import dataclass, field

from lc.files.problems import InputError, Problem, fold

MAX_ELEMENTS = 300_000
MAX_DEPTH = 100


@dataclass(eq=False, slots=True)
class Element:
    file: str
    line: int
    tag: str
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""
    opened: bool = False  # a reader came to it; each of its attributes and children is still to be accounted for
    taken: bool = False  # all that it holds is accounted for
    asked: tuple[str, ...] = ()  # the attributes that were read

    def __str__(self) -> str:
        name = self.attributes.get("id", "").strip() or self.attributes.get("name", "").strip()
        # In JSON, a thing goes by the name of its list.
        one = self.tag[:60].replace("switches", "switch").removesuffix("s")
        return f"{one} {name[:60]!r}" if name else self.tag[:60]

    def get(self, key: str) -> str:
        if key in self.attributes and key not in self.asked:
            self.asked += (key,)
        return self.attributes.get(key, "").strip()

    def word(self, key: str) -> str:
        return fold(self.get(key))

    def refusal(self, cause: str, remedy: str = "Correct it in the export.") -> InputError:
        return InputError(Problem(self.file, self.line, f"{self} {cause}", remedy))

    def number(self, key: str) -> float | None:
        if not (text := self.get(key)):
            return None
        try:
            # A decimal comma, unless it could as well part thousands.
            value = float(text if len(text.rpartition(",")[2]) == 3 else text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not abs(value) < 1e12:
            raise self.refusal(f"has {key}={text[:40]!r}, which is not a plain number", "Write it like 1234.5.")
        return value

    def all(self, *path: str) -> list["Element"]:
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.children if child.tag == tag]
            for each in found:
                each.opened = True
        return found

    def take(self, *path: str) -> list["Element"]:
        """For what cannot bear on safety, whatever it holds: none of it will be reported."""
        found = self.all(*path)
        for each in found:
            each.taken = True
        return found

    def first(self, *path: str) -> "Element":
        """An absent element reads as an empty one."""
        return next(iter(self.all(*path)), Element(self.file, self.line, path[-1], {}))

    def __bool__(self) -> bool:
        return self.taken or self.opened or bool(self.attributes or self.children or self.text)


def too_large(file: str) -> InputError:
    cause = f"the file is over the limit of {MAX_ELEMENTS:,} elements"
    return InputError(Problem(file, None, cause, "Export one station or line."))


def too_deep(file: str, line: int) -> InputError:
    return InputError(Problem(file, line, f"nesting is over the limit of {MAX_DEPTH}", "Check the export."))
