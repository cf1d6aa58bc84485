"""A first line file, from the way in which some orders were read."""

import json
import re
import textwrap
from collections.abc import Sequence

from bfsp.basics.text import printable
from bfsp.inputs.cells import labels
from bfsp.instance import Instance

_OTHER_KEYS = {
    "quantity": "repeats the job",
    "family": "what changeovers go by",
    "release": "the earliest start, as working time",
    "due": "as working time",
    "weight": "a higher one counts more",
}
_EXAMPLE = """\
# In place of its name, a machine can have any of these keys:
#  - name: Spray
#    column: Spray time        # the title of its times
#    buffer_after: 2           # or unlimited
#    stations: 3               # jobs that it holds at once, or else:
#    changeovers: 10           # or {White: {Black: 5}, Black: {White: 40}}, or colours.csv
#    set_up_for: White"""


def _text(name: str) -> str:
    is_plain = re.fullmatch(r"[^\W\d][\w ()./-]*(?<! )", name)
    is_word = is_plain and name.lower() not in ("null", "true", "false")
    return name if is_word else json.dumps(name, ensure_ascii=not name.isprintable())


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(text), 98, initial_indent="# ", subsequent_indent="#   ")


def draft(instance: Instance, skip: Sequence[str] = (), keep: Sequence[str] = ()) -> str:
    """Reading the same orders by it gives the same times."""
    columns, doubts = instance.layout.get("columns", []), instance.warnings

    def remark(part: dict[str, str]) -> str:
        return "  # CHECK" if any(part["place"] in doubt for doubt in doubts) else ""

    lines = _comment(f"The line of {instance.name}. Use it with --line.")
    lines += [line for doubt in doubts for line in _comment(f"CHECK: {doubt}")]
    lines += _comment("Once this file says what is what, these flags are not needed.") * bool(
        doubts
    )
    lines += [
        "format_version: 1",
        f"unit: {_text(instance.unit)}" if instance.unit else "# unit: min",
    ]
    lines += [
        "objective: makespan  # or flowtime, or tardiness",
        "machines:  # in the line's order",
    ]
    is_long = instance.layout.get("form") == "operation"
    timed = [] if is_long else [column for column in columns if column["use"] == "times"]
    titles = [labels.fold(labels.split_unit(column["title"])[0]) for column in columns]
    for k, name in enumerate(instance.machine_names):
        column = timed[k] if timed else {"title": "", "place": "\0"}
        entry = _text(name)
        if column["title"] and titles.count(labels.fold(name)) != 1:
            is_unique = sum(other["title"] == column["title"] for other in columns) == 1
            title = _text(column["title"]) if is_unique else column["number"]
            entry = f"{{name: {entry}, column: {title}}}"
        lines.append(f"  - {entry}{remark(column)}")
    unused = [column for column in columns if column["use"] == "left out" and column["title"]]
    lines += [
        f"  # - {_text(c['title'])}{remark(c)}: was left out" for c in unused if remark(c) and timed
    ]
    lines += [_EXAMPLE, "orders:  # the titles of columns"]
    used = {c["use"].replace("times", "time"): c for c in columns if c["title"]}
    if instance.layout.get("form") == "machine":
        used.pop("job", None)  # The header names the jobs.
    for key in ("job", "machine", "time", "quantity") if is_long else ("job", "quantity"):
        if key in used:
            lines.append(f"  {key}: {_text(used[key]['title'])}{remark(used[key])}")
        elif key == "quantity":
            lines.append("  quantity: none  # or the column that repeats the job")
    lines += [f"  # {key}: TITLE  # {why}" for key, why in _OTHER_KEYS.items() if key != "quantity"]
    lines += [
        f"  {line}"
        for line in _comment("Not used: " + ", ".join(c["title"] for c in unused))
        if unused
    ]
    rows = [row for row in instance.layout.get("left_out", []) if remark(row) and row["label"]]
    kept = [name for name in instance.job_names if any(f"({name!r})" in doubt for doubt in doubts)]
    for key, given, found in (("skip", skip, [row["label"] for row in rows]), ("keep", keep, kept)):
        if names := [*given, *found]:
            why = f"{'CHECK: ' * bool(found)}rows that are {'no ' * (key == 'skip')}jobs"
            lines.append(f"  {key}: [{', '.join(map(_text, names))}]  # {why}")
    return "\n".join(lines) + "\n"
