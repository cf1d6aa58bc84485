"""A first line file, from the way in which some orders were read."""

import json
import re
import textwrap
from collections.abc import Sequence
from datetime import date, timedelta

from bfsp.basics.text import printable
from bfsp.inputs.cells import labels
from bfsp.instance import Instance

_OTHER_KEYS = {
    "family": "what changeovers go by",
    "release": "the earliest start: a date, or working time",
    "due": "a date, or working time",
    "weight": "a higher one counts more",
}
_SHIFTS = 'Mon-Fri: ["06:00-14:00", "14:30-22:00"]'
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
    dates = {c["use"]: c for c in reversed(instance.layout.get("dates", [])) if c["use"]}
    clear = {use: column for use, column in dates.items() if column["earliest"]}
    columns = instance.layout.get("columns", [])
    taken = [c for c in columns if c["title"] in (one["title"] for one in clear.values())]
    settled = tuple(f"not used: {column['place']}." for column in taken)
    doubts = [doubt for doubt in instance.warnings if not doubt.startswith(settled)]

    def remark(part: dict[str, str]) -> str:
        return "  # CHECK" if any(part["place"] in doubt for doubt in doubts) else ""

    lines = _comment(f"The line of {instance.name}. Use it with --line.")
    lines += [line for doubt in doubts for line in _comment(f"CHECK: {doubt}")]
    lines += _comment("Once this file says what is what, these flags are not needed.") * bool(
        doubts
    )
    unit = "unit: min  # CHECK: s, min or h" if clear else "# unit: min"
    lines += ["format_version: 1", f"unit: {_text(instance.unit)}" if instance.unit else unit]
    lines += [
        "objective: tardiness  # or makespan, or flowtime"
        if "due" in clear
        else "objective: makespan  # or flowtime, or tardiness",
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
    unused = [c for c in columns if c["use"] == "left out" and c["title"] and c not in taken]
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
    for key, why in _OTHER_KEYS.items():
        if key in clear:
            lines.append(f"  {key}: {_text(clear[key]['title'])}  # CHECK")
        elif key in dates:
            lines.append(f"  # {key}: {_text(dates[key]['title'])}  # CHECK: its dates are unclear")
        else:
            lines.append(f"  # {key}: TITLE  # {why}")
    lines += ["  # dates: day-first  # or month-first, for 3/8/2027"] * (dates != clear)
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
    lines += _calendar(instance, clear)
    return "\n".join(lines) + "\n"


def _calendar(instance: Instance, used: dict[str, dict[str, str]]) -> list[str]:
    """In force if a column of dates is used, and else only a comment."""
    # Material may have come long ago, so due dates say more about the week.
    columns = [used["due"]] if "due" in used else used.values() or instance.layout.get("dates", [])
    days = [date.fromisoformat(column["earliest"]) for column in columns if column["earliest"]]
    first = min(days, default=date.today())
    monday = first - timedelta(first.weekday())
    # Shifts would leave a time in days with two meanings.
    shifts = 'Mon-Fri: ["00:00-24:00"]' if instance.unit == "d" else _SHIFTS
    lines = [
        "calendar:",
        f"  start: {monday} 06:00  # CHECK: when the plan begins",
        "  shifts:  # CHECK: these are only an example",
        f"    {shifts}",
        f"  # closed: [{monday + timedelta(4)}]",
    ]
    return lines if used else [f"# {line}" for line in lines if columns]
