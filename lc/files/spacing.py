"""Spaces as keyboards and web pages leave them, made into those that YAML knows. Names keep theirs."""

import re

MAX_MENDED = 50_000

_ODD = "\u00a0\u2002-\u200b\u202f\u3000\ufeff"
_AS_PLAIN = {0x3000: "  ", 0x200B: "", 0xFEFF: ""}
_HAS_ODD = re.compile(f"[{_ODD}]")
_QUOTED = r"""(?<![^\s:,\[{])(?:"(?:[^"\\\n]|\\.){0,1000}+"|'[^'\n]{0,1000}+')"""
_QUOTED_OR_SPACE = re.compile(f"{_QUOTED}|((?<! ) *+[{_ODD}][ {_ODD}]*+)")
_TRAILING_TAB = re.compile(r"(?<![ \t])[ \t]++$", re.MULTILINE)


def plain_spaces(text: str) -> str:
    def mended(found: re.Match[str]) -> str:
        before, after = text[max(found.start() - 2, 0) : found.start()], text[found.end() : found.end() + 1]
        in_name = (
            before[-1:] not in "\n:,[]{}\"'"
            and before not in ("-", "\n-", " -", "\u3000-")
            and after not in "\n:,[]{}#"
        )
        return found[0] if not found[1] or in_name else _HAS_ODD.sub(" ", found[1].translate(_AS_PLAIN))

    if _HAS_ODD.search(text):
        text = _QUOTED_OR_SPACE.sub(mended, text, count=MAX_MENDED)
    return _TRAILING_TAB.sub("", text) if "\t" in text else text


def mistyped(line: str) -> tuple[str, str] | None:
    """The cause and remedy, if a line that YAML refuses has one of the usual slips."""
    if "\t" in line[: len(line) - len(line.lstrip(" \t-"))]:
        return "a tab is used for indentation", "Indent with spaces."
    if line.lstrip().startswith("```"):
        return "this is a Markdown code fence", "Remove the ``` lines."
    if wide := re.search("[：，｛｝［］＃－]", line.partition("#")[0]):
        return f"'{wide[0]}' is a full-width character, which YAML takes for text", "Type it half-width."
    if re.match(r"[\s-]*\w+:[^\s]", line):
        return "there is no space after the colon", "Write 'key: value'."
    return None
