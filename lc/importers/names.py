"""Names for a station file: printable, short enough, and each used once."""

from collections import Counter
from collections.abc import Mapping

from lc.importers.elements import Element
from lc.importers.survey import Survey

MAX_LENGTH = 60
MAX_TRACK_NAME = 24  # a longer one is a description


def tidy(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text[:200]).split())[:MAX_LENGTH].strip()


def track_names(designations: Mapping[Element, str]) -> dict[Element, str]:
    """Those that are fit to name sections after. A name that several tracks share says less than their ids."""
    uses = Counter(designations.values())
    fit = {track: name for track, name in designations.items() if uses[name] == 1 and 0 < len(name) <= MAX_TRACK_NAME}
    return {track: "_".join(name.split()) for track, name in fit.items()}


class Names:
    """One kind of thing's names."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self.taken: set[str] = set()
        self._repeats: Counter[str] = Counter()

    def fresh(self, wanted: str) -> str:
        name = wanted = tidy(wanted)
        while name in self.taken or name in ("", "~", "null", "<<"):
            self._repeats[wanted] += 1
            name = f"{wanted}_{self._repeats[wanted] + 1}"
        self.taken.add(name)
        return name

    def of(self, element: Element, wanted: str, fallback: str) -> str:
        """The name of something that the file has named, or should have."""
        name = self.fresh(tidy(wanted) or fallback)
        if name != wanted:
            found = f"has the name {wanted[:80]!r}, which is taken or unfit" if wanted else "has no name"
            self._survey.repaired(element, found, f"It is called '{name}'.")
        elif element.attributes.get("name", "?").strip() == "":
            self._survey.repaired(element, "has an empty name", f"It is called '{name}'.")
        return name
