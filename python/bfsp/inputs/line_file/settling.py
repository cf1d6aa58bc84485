"""What a planner settles by a click or in a form, as changes to the keys of a line file."""

import re
from collections.abc import Iterator
from copy import deepcopy
from itertools import groupby
from typing import Any

from bfsp.basics.doubts import Doubt, Grouping, Keywords, Mend, Respelling
from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import quoted
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.formats.strict_yaml import line_of
from bfsp.inputs.line_file import schema
from bfsp.inputs.line_file.editing import Keys
from bfsp.inputs.line_file.file import KeyPath

_TITLED = ("job", "quantity", "family", "release", "due", "deadline", "weight", "machine", "time")
USES = ("times", *_TITLED, "left out")
"""What a column can be taken for."""

_BY_FAMILY = ("changeovers", "min_wait", "max_wait", "only", "set_up_for")
_CHECK = re.compile(r"\s*# CHECK(?:: (.*))?$")


def has_keys_for(keywords: Keywords) -> bool:
    return bool(keywords) and keywords.keys() <= schema.OrdersKeys.model_fields.keys()


def with_keywords(keys: Keys, keywords: Keywords) -> Keys:
    """Those of `bfsp.read` become the keys of the same names under `orders`."""
    own = {key: list(v) if isinstance(v, tuple) else v for key, v in keywords.items()}
    return keys | {"orders": (keys.get("orders") or {}) | own}


def with_accepted(keys: Keys, doubt: Doubt) -> Keys:
    given = keys.get("accepted") or []
    return keys | {"accepted": [*(given if isinstance(given, list) else [given]), doubt.subject]}


def mended(keys: Keys, mend: Mend) -> Keys:
    """They stay as they are if the fault lies in another file."""
    if isinstance(mend, Respelling):
        return dict(_respelt(keys, mend, is_family=False))
    if isinstance(mend, Grouping):
        return keys | {"machines": _grouped(keys.get("machines") or [], mend)}
    holder = keys = deepcopy(keys)
    try:
        for step in mend.path[:-1]:
            holder = holder[step]  # type: ignore[index]
        del holder[str(mend.path[-1])]
    except (LookupError, TypeError):
        pass
    return keys


def _grouped(stages: list[Keys], mend: Grouping) -> list[Keys]:
    homes = {machine: stage for stage, machines in mend.stages for machine in machines}
    grouped: list[Keys] = []
    for home, own in groupby(stages, lambda stage: homes.get(str(stage.get("name")))):
        machines = list(own)
        grouped += [{"name": home, "parallel": machines}] if home else machines
    return grouped


def _respelt(value: Any, mend: Respelling, *, is_family: bool) -> Any:
    if isinstance(value, list):
        return [_respelt(item, mend, is_family=is_family) for item in value]
    if not isinstance(value, dict):
        return mend.new if is_family and value == mend.old else value
    renames = is_family and mend.new not in value
    return {
        mend.new if renames and key == mend.old else key: _respelt(
            own, mend, is_family=is_family or key in _BY_FAMILY
        )
        for key, own in value.items()
    }


def declared_uses(keys: Keys) -> dict[str, str]:
    """By title. The keys need not be valid."""
    uses = {}
    for path, value in paths_in(keys):
        if path[0] == "machines" and path[-1] in ("name", "column") and len(path) in (3, 5):
            uses[str(value)] = "times"
        elif path[0] == "orders" and path[1:] and path[1] in (*_TITLED, "product"):
            uses[str(value)] = str(path[1])
    return uses


def with_use(keys: Keys, title: str, use: str) -> Keys:
    """The column has this use, and no other. One of times becomes the last stage."""
    if use not in USES:
        raise InputError(f"a column can't be taken for {quoted(use)}; {suggest(use, USES)}")
    if not isinstance(keys.get("orders") or {}, dict) or not isinstance(
        keys.get("machines") or [], list
    ):
        raise InputError("mend the line file first: its 'orders' or 'machines' can't be read")
    name = split_unit(title)[0]
    names = {fold(title), fold(name)}
    orders = {
        key: own
        for key, own in (keys.get("orders") or {}).items()
        if key not in _TITLED or fold(str(own)) not in names
    }
    if "quantity" in (keys.get("orders") or {}):
        orders.setdefault("quantity", "none")
    stages = keys.get("machines") or []
    others = [one for one in stages if fold(str(one.get("column", one.get("name")))) not in names]
    if use == "times":
        columns = {fold(str(m.get("column", m.get("name")))) for s in stages for m in _machines(s)}
        others = stages if names & columns else [*stages, {"name": name or title}]
    elif use != "left out":
        orders[use] = title
    if others and others[-1] is not (stages or [None])[-1]:
        others[-1] = {key: own for key, own in others[-1].items() if key != "buffer_after"}
    if use == "due" and keys.get("objective") == "makespan":
        keys = keys | {"objective": "tardiness"}
    return keys | {"machines": others, "orders": orders}


def _machines(stage: Keys) -> list[Keys]:
    own = stage.get("parallel")
    return [stage, *own] if isinstance(own, list) else [stage]


def without_blanks(value: Any, old: Any = None) -> Any:
    """A form's empty field leaves its key out, unless the file has it so."""
    if isinstance(value, list):
        olds = old if isinstance(old, list) and len(old) == len(value) else [None] * len(value)
        return list(map(without_blanks, value, olds))
    if not isinstance(value, dict):
        return value
    old = old if isinstance(old, dict) else {}
    return {
        key: without_blanks(own, old.get(key))
        for key, own in value.items()
        if own not in (None, "") or (key in old and old[key] == own)
    }


def paths_in(value: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Every value within, the outer ones first."""
    if isinstance(value, dict | list):
        for step, own in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, step), own
            yield from paths_in(own, (*path, step))


def guesses(text: str, keys: Keys) -> list[tuple[KeyPath, str]]:
    """What a draft has marked to be checked, each with its remark."""
    marked = {
        number: found[1] or ""
        for number, line in enumerate(text.split("\n"), 1)
        if not line.lstrip().startswith("#") and (found := _CHECK.search(line))
    }
    paths = [path for path, _ in paths_in(keys) if len(path) <= 2] if marked else []
    by_line = {line_of(text, path): path for path in reversed(paths)}
    return [(by_line[number], remark) for number, remark in marked.items() if number in by_line]


def confirmed(text: str) -> str:
    """Without the draft's marks beside its keys."""
    lines = text.split("\n")
    return "\n".join(n if n.lstrip().startswith("#") else _CHECK.sub("", n) for n in lines)
