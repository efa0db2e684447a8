"""A plan's objects, found by kind and by identity. Each remembers which of its fields have been read."""

from collections import defaultdict
from collections.abc import Iterator

from lc.importers.elements import Element

ROOT_TAG = "PlanPro_Schnittstelle"
# A file holds the railway before and after the planned work, or one state alone.
_STATES = ("LST_Zustand_Ziel", "LST_Zustand")
_NAMES = (
    "Bezeichnung_Tabelle",
    "Bezeichnung_Lageplan_Lang",
    "Bezeichnung_Aussenanlage",
    "Bezeichnung_Lageplan_Kurz",
    "Oertlicher_Elementname",
    "Knotenname",
)


class Item(Element):
    """An object, or a group of fields in one. Fields go by their tag alone, since versions nest them differently."""

    def __init__(self, element: Element) -> None:
        super().__init__(element.file, element.line, element.tag, {}, element.children)
        self.fields: dict[str, list[Element]] = defaultdict(list)
        pending = list(reversed(element.children))
        while pending:
            each = pending.pop()
            if each.children and each.children[0].tag == "Wert":
                self.fields[each.tag].append(each.children[0])
            else:
                pending += reversed(each.children)
        self.identity = self.value("Identitaet").upper()
        self.name = next(filter(None, map(self.value, _NAMES)), "")

    def __str__(self) -> str:
        return f"{self.tag[:60]} {(self.name or self.identity)[:60]!r}"

    def __bool__(self) -> bool:
        return True

    def values(self, tag: str) -> list[str]:
        found = self.fields.get(tag, [])
        for each in found:
            each.taken = True
        return [each.text.strip() for each in found if each.text.strip()]

    def value(self, tag: str) -> str:
        return next(iter(self.values(tag)), "")

    def word(self, key: str) -> str:
        return self.value(key).casefold()

    def flag(self, tag: str) -> bool:
        return self.word(tag) in ("true", "1")

    def number(self, key: str) -> float | None:
        self.attributes[key] = self.value(key)
        return super().number(key)

    def groups(self, tag: str) -> list["Item"]:
        found = [Item(child) for child in self.children if child.tag == tag]
        for each in found:
            each.tag, each.name, each.identity = self.tag, self.name, self.identity
        return found

    def has(self, tag: str) -> bool:
        return any(child.tag == tag and child.children for child in self.children)


class Objects:
    def __init__(self, root: Element) -> None:
        root.taken = True
        self.root = root
        self.by_kind: dict[str, list[Item]] = defaultdict(list)
        self.kinds_read: set[str] = set()
        # Some tools give objects of different kinds the same identity.
        self._by_identity: dict[str, list[Item]] = defaultdict(list)
        for item in (Item(each) for state in _states(root) for box in state.all("Container") for each in box.children):
            known = self._by_identity[item.identity] if item.identity else []
            if twin := next((each for each in known if each.tag == item.tag), None):
                if _contents(twin) == _contents(item):
                    continue
                raise item.refusal(f"has the same identity as line {twin.line}, but differs from it")
            if len(known) >= 20:
                raise item.refusal("shares its identity with 20 other objects")
            known.append(item)
            self.by_kind[item.tag].append(item)

    def all(self, kind: str) -> list[Item]:
        self.kinds_read.add(kind)
        return self.by_kind.get(kind, [])

    def linked(self, item: Item, field: str, *kinds: str) -> Item | None:
        return self.find(item.value(field), *kinds)

    def find(self, identity: str, *kinds: str) -> Item | None:
        """Of several objects with that identity, the first of `kinds` is meant."""
        found = self._by_identity.get(identity.upper(), [])
        return next((each for kind in kinds for each in found if each.tag == kind), None)

    def referring(self, kind: str, field: str, to: str) -> dict[Item, list[Item]]:
        """For each object of the kind `to`, those of `kind` that refer to it."""
        found: dict[Item, list[Item]] = defaultdict(list)
        for each in self.all(kind):
            if target := self.linked(each, field, to):
                found[target].append(each)
        return found


def _states(element: Element) -> Iterator[Element]:
    for child in element.children:
        if child.tag in _STATES:
            yield child
        elif child.tag != "LST_Zustand_Start":
            yield from _states(child)


def _contents(item: Item) -> dict[str, list[str]]:
    return {tag: [each.text.strip() for each in values] for tag, values in item.fields.items()}
