"""The data files of OPL, AMPL, MiniZinc and Mosel, as a document of named values."""

import re
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.basics.patterns import regex
from bfsp.basics.text import quoted

_COMMENT = regex(r"/\*[^*]*+(?:\*(?!/)[^*]*+)*+\*/|(?://|[%#!]).*")
_STATEMENT = regex(r"(?m)^ *(?:param +\w+|\w+ *=[^;=]{1,4000}+(?:;|.{100})|\w+ *: *\[[^],]{3})")
_ASSIGNMENT = regex(r"(?:param\s+)?(\w+)\s*(?:\(tr\))?\s*(?::([^:=]*))?:?=(.*)", re.DOTALL)
_MOSEL = regex(r"(?m)^ *'?(\w+)'? *:\s*(\[[^]\[]*+\]|\S+)")


def load_model_data(text: str) -> dict[str, Any] | None:
    """None if the text is in none of these languages."""
    if not _STATEMENT.search(text[:5000]):
        return None
    text = _COMMENT.sub("", text)
    if ";" not in text:
        values = {name: _items(value) for name, value in _MOSEL.findall(text)}
        is_mosel = "," not in text and any(len(items) > 2 for items in values.values())
        return {k: v if len(v) != 1 else v[0] for k, v in values.items()} if is_mosel else None
    document: dict[str, Any] = {}
    for statement in text.split(";"):
        if found := _ASSIGNMENT.fullmatch(statement.strip()):
            name, header, value = found.groups()
            if name in document:
                raise InputError(f"{quoted(name)} is given twice")
            is_ampl = statement.lstrip().startswith("param")
            document[name] = _ampl(header, value) if is_ampl else _nested(value.strip())
    return document if any(isinstance(value, list) for value in document.values()) else None


def _items(text: str) -> list[str]:
    return re.findall(r"""[^\s,\[\]{}|"']+""", text)


def _ampl(header: str | None, value: str) -> Any:
    """A table has the label of each row before it. A list may give two indexes to each value."""
    items, width = _items(value), len(_items(header or "")) + 1
    if header:
        return [items[start + 1 : start + width] for start in range(0, len(items), width)]
    firsts, seconds = dict.fromkeys(items[::3]), dict.fromkeys(items[1::3])
    times = dict(zip(zip(items[::3], items[1::3], strict=False), items[2::3], strict=False))
    if len(items) == 3 * len(times) == 3 * len(firsts) * len(seconds) > 3:
        return [[times[first, second] for second in seconds] for first in firsts]
    return items[0] if len(items) == 1 else items


def _nested(value: str) -> Any:
    if found := re.fullmatch(r"array2d\s*\([^\[]*(\[.*\])\s*\)", value, re.DOTALL):
        ends = re.findall(r"1\s*\.\.\s*([1-9]\d{0,8})", value.partition("[")[0])
        items, width = _items(found[1]), int(ends[1]) if len(ends) == 2 else 0
        return [items[k : k + width] for k in range(0, len(items), width)] if width else items
    if value.startswith("[|"):
        return [_items(row) for row in value.split("|")[1:-1]]
    if re.match(r"\[\s*\[\s*[^\s\[]", value):
        return [_items(row) for row in re.findall(r"\[([^\[\]]*)\]", value)]
    return _items(value) if value.startswith(("[", "{")) else value.strip("\"'")
