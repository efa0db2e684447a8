"""Values as YAML on one line, for files that people go on to edit."""

import json
import re
from typing import Any

import yaml

_RESOLVER: Any = yaml.resolver.Resolver()


def as_yaml(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:.12g}"
    if isinstance(value, str):
        # Quoted wherever another YAML reader would take it for something else than text.
        is_text = _RESOLVER.resolve(yaml.ScalarNode, value, (True, False)).endswith(":str")
        return value if is_text and re.fullmatch(r"\w[\w./@-]*", value) else json.dumps(value, ensure_ascii=False)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(each)}" for key, each in value.items()) + "}"
    return "[" + ", ".join(map(as_yaml, value)) + "]"
