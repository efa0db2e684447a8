"""Our names may hold any character. Here they become identifiers, text for a comment, and fields of a line."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping

# C99 tells identifiers apart by their first 63 characters, and a suffix may have to follow.
MAX_STEM = 48

# Every comment mark of C and Structured Text has a star. The others are trigraphs, pragmas and the end of CDATA.
_MARKS = re.compile(r"[*{}]|(?<=\?)\?|(?<=\]\])>")
# matiec's first pass finds these keywords even in the middle of an identifier.
_IN_AN_END_KEYWORD = re.compile(r"(?<=END)_(?=FUNCTION|PROGRAM|CONFIGURATION)", re.IGNORECASE)
_BREAKS_A_LINE = re.compile(r"[\x00\t\n\r\ud800-\udfff]|\A\Z")


def identifiers(prefixes: Mapping[str, str]) -> dict[str, str]:
    """For each name, one that both languages take. They differ in more than case, and the prefix bars keywords."""
    stems = {name: _stem(prefix, name) for name, prefix in prefixes.items()}
    uses = Counter(stem.lower() for stem in stems.values())
    found, taken = {}, set(uses)
    for name, stem in stems.items():
        identifier = stem
        # None of those that clash keeps the stem. Code that used it then fails to compile, and reads no other relay.
        if uses[stem.lower()] > 1:
            digest = name.encode(errors="surrogatepass")
            while identifier.lower() in taken:
                digest = hashlib.sha256(digest).digest()
                identifier = f"{stem}_{digest[:3].hex()}"
            taken.add(identifier.lower())
        found[name] = identifier
    return found


def _stem(prefix: str, name: str) -> str:
    words = re.findall(r"[A-Za-z0-9]+|[^\x00-\x7f]", name)
    stem = "_".join([prefix, *(word if word.isascii() else f"u{ord(word):04X}" for word in words or ["relay"])])
    # The end says what kind of relay it is, so a long name loses its middle.
    half = MAX_STEM // 2
    if len(stem) > MAX_STEM:
        stem = f"{stem[:half].rstrip('_')}_{stem[1 - half :].lstrip('_')}"
    return _IN_AN_END_KEYWORD.sub("", stem)


def quoted(text: str) -> str:
    """A JSON string that can stand in any comment, and in XML."""
    text = _MARKS.sub(lambda mark: f"\\u{ord(mark[0]):04x}", json.dumps(text, ensure_ascii=False))
    return text if text.isprintable() else "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text)


def as_fields(names: Iterable[str]) -> list[str]:
    """Each as it is, unless a line of fields with tabs between could not carry it."""
    fields = list(names)
    taken = set(fields)
    for index, field in enumerate(fields):
        if _BREAKS_A_LINE.search(field):
            while field in taken:
                field = quoted(field)
            taken.add(field)
            fields[index] = field
    return fields
