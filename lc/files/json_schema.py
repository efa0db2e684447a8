"""A shape as a JSON Schema, for editors.

An editor types what the loader keeps as text, so a name may look like a number to it. The schema knows keys and
keywords in their usual spelling only, which is what an editor should complete.
"""

import json
import re
from typing import Any

from lc.files.shapes import Choice, Either, Flag, Later, Lined, ListOf, MapOf, Name, Number, Record, Shape, Version

Schema = dict[str, Any]
# The only keys that are usually written in capitals.
_LAMPS = ("r", "y", "y2", "g")


def json_schema(shape: Record, title: str) -> Schema:
    parts: dict[str, Schema] = {}
    root = _record(shape, parts)
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": title, **root, "definitions": parts}


def _record(shape: Record, parts: dict[str, Schema]) -> Schema:
    keys = {key: _shared(key, _schema(each, parts), parts) for key, each in shape.keys.items()}
    keys |= {key.upper(): keys[key] for key in _LAMPS if key in keys and _LAMPS[0] in keys}
    kinds = {"type": "object", "required": list(shape.required)} if shape.required else {"type": ["object", "null"]}
    return {**kinds, "properties": keys, "additionalProperties": False}


def _shared(key: str, schema: Schema, parts: dict[str, Schema]) -> Schema:
    """Presets repeat at every level, so each long schema is written once."""
    if len(json.dumps(schema)) < 60:
        return schema
    name = next((name for name, each in parts.items() if each == schema), None)
    name = name or (f"{key}_{len(parts)}" if key in parts else key)
    parts[name] = schema
    return {"$ref": f"#/definitions/{name}"}


def _schema(shape: Shape, parts: dict[str, Schema]) -> Schema:
    match shape:
        case Name(limit):
            return {"type": ["string", "number", "boolean"], "minLength": 1, "maxLength": limit}
        case Choice(words):
            return {"enum": list(words)}
        case Flag():
            return {"enum": [True, False, "yes", "no"]}
        case Version(newest):
            return {"type": "integer", "minimum": 1, "maximum": newest}
        case Number(low, high, units, whole):
            unit = f"({'|'.join(map(re.escape, units))})?" if units else ""
            described = {"description": f"In {next(iter(units))}, or with a unit: {', '.join(units)}"} if units else {}
            written = {"pattern": rf"^[-+]?[0-9.]+([eE][-+]?[0-9]+)? *{unit}$"}
            return {
                "type": ["integer" if whole else "number", "string"],
                "minimum": low,
                "maximum": high,
                **written,
                **described,
            }
        case Lined(inner) | Later(inner):
            return _schema(inner, parts)
        case Either(scalar, collection):
            return {"anyOf": [_schema(scalar, parts), _schema(collection, parts)]}
        case ListOf(item):
            return {"type": ["array", "null"], "items": _schema(item, parts)}
        case MapOf(item):
            return {"type": ["object", "null"], "additionalProperties": _schema(item, parts)}
        case Record():
            return _record(shape, parts)
    raise TypeError(f"no schema for {shape}")
