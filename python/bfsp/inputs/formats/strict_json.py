"""JSON, and JSON Lines, within limits and without repeated keys."""

import json
import re
from itertools import accumulate
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.basics.text import quoted
from bfsp.model.limits import MAX_JSON_VALUES, MAX_LINES, MAX_NESTING


class JsonSyntaxError(InputError):
    pass


def load_json(text: str) -> Any:
    """The document; or, if several follow one another, the list of them."""
    if text.count(",") > MAX_JSON_VALUES:
        raise InputError(f"more than {MAX_JSON_VALUES:,} values, the limit")
    if text.count("[") + text.count("{") > MAX_LINES:
        raise InputError(f"more than {MAX_LINES:,} lists and objects, the limit")
    brackets = re.findall(r"[\[\]{}]", re.sub(r'"(?:[^"\\]++|\\.)*+"?', "", text))
    if max(accumulate(1 if mark in "[{" else -1 for mark in brackets), default=0) > MAX_NESTING:
        raise InputError(f"nested more than {MAX_NESTING} deep, the limit")
    decoder = json.JSONDecoder(object_pairs_hook=_mapping, parse_int=_integer, strict=False)
    documents, position = [], 0
    while start := re.compile(r"\S").search(text, position):
        try:
            if text[start.start()] not in "[{":
                raise json.JSONDecodeError("Extra data", text, start.start())
            document, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            cut = "; the file may be cut off" if error.pos >= len(text.rstrip()) else ""
            raise JsonSyntaxError(
                f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}{cut}"
            ) from None
        documents.append(document)
    return documents[0] if len(documents) == 1 else documents


def _integer(digits: str) -> int | float:
    return int(digits) if len(digits) < 30 else float(digits)


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"the key {quoted(key)} is repeated")
        mapping[key] = value
    return mapping
