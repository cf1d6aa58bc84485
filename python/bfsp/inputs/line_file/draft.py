"""A first line file, from the way in which some orders were read."""

import json
import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from bfsp.basics.text import printable
from bfsp.inputs.cells import labels
from bfsp.inputs.guess.parallel import POINTER, as_stages, side_by_side
from bfsp.instance import Instance

_OTHER_KEYS = {
    "family": "what changeovers go by",
    "release": "the earliest start: a date, or working time",
    "due": "a date, or working time",
    "weight": "a higher one counts more",
}
_SHIFTS = 'Mon-Fri: ["06:00-14:00", "14:30-22:00"]'
_UNIT = "unit: min  # CHECK: s, min or h"
_EXAMPLE = """\
# In place of its name, a machine can have any of these keys:
#  - name: Spray
#    column: Spray time        # the title of its times
#    buffer_after: 2           # or unlimited
#    stations: 3               # jobs that it holds at once, or else:
#    changeovers: 10           # or {White: {Black: 5}, Black: {White: 40}}, or colours.csv
#    set_up_for: White
# With format_version: 2, also:
#    parallel: 2               # machines side by side, or [Booth A, {name: Booth B, speed: 1.5}]
#    work: uninterrupted       # or unattended, if it runs on after the shift
#    max_wait: 30              # until the next stage; there is min_wait too
#    shifts: {Mon-Fri: ["08:00-16:00"]}  # its own; also breaks, closed, overtime and down"""


def _text(name: str) -> str:
    is_plain = re.fullmatch(r"[^\W\d][\w ()./-]*(?<! )", name)
    is_word = is_plain and name.lower() not in ("null", "true", "false")
    return name if is_word else json.dumps(name, ensure_ascii=not name.isprintable())


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(text), 98, initial_indent="# ", subsequent_indent="#   ")


def draft(
    instance: Instance, skip: Sequence[str] = (), keep: Sequence[str] = (), *, can_ask: bool = False
) -> str:
    """Reading the same orders by it gives the same times.

    With `can_ask`, it also uses dates that will raise the question whether the day comes first.
    """
    return "\n".join(_Draft(instance, can_ask).lines(skip, keep)) + "\n"


def with_calendar(text: str, unit: str, earliest: str | None) -> str:
    """A line file that has no calendar, with a guess at one and, if need be, at its `unit`."""
    guess = [] if unit else [_UNIT]
    return "\n".join([text.rstrip("\n"), *guess, *_calendar_keys(unit, [earliest]), ""])


def settled_by_draft(instance: Instance) -> tuple[str, ...]:
    """How the doubts begin that a draft with `can_ask` settles."""
    return _Draft(instance, can_ask=True).settled


class _Draft:
    def __init__(self, instance: Instance, can_ask: bool) -> None:
        self._instance, self._layout = instance, instance.layout
        self._columns = instance.layout.get("columns", [])
        self._dates = {c["use"]: c for c in reversed(self._layout.get("dates", [])) if c["use"]}
        self._clear = {
            use: column for use, column in self._dates.items() if column["earliest"] or can_ask
        }
        titles = {column["title"] for column in self._clear.values()}
        dated = [column for column in self._columns if column["title"] in titles]
        self.settled = tuple(f"not used: {column['place']}." for column in dated)
        self._doubts = [doubt for doubt in instance.warnings if not doubt.startswith(self.settled)]
        self._unused = [
            c for c in self._columns if c["use"] == "left out" and c["title"] and c not in dated
        ]

    def lines(self, skip: Sequence[str], keep: Sequence[str]) -> Iterator[str]:
        yield from _comment(f"The line of {self._instance.name}. Use it with --line.")
        for doubt in self._doubts:
            yield from _comment(f"CHECK: {doubt}")
        if self._doubts:
            yield "# Once this file says what is what, these flags are not needed."
        yield "format_version: 1"
        if self._instance.unit:
            yield f"unit: {_text(self._instance.unit)}"
        else:
            yield _UNIT if self._clear else "# unit: min"
        if "due" in self._clear:
            yield "objective: tardiness  # or makespan, or flowtime"
        else:
            yield "objective: makespan  # or flowtime, or tardiness"
        yield "machines:  # along the route"
        yield from self._machines()
        yield from self._stages()
        yield _EXAMPLE
        yield "orders:  # the titles of columns"
        yield from (f"  {line}" for line in (*self._orders(), *self._rows(skip, keep)))
        yield from _calendar(self._instance, self._clear)

    def _remark(self, part: dict[str, str]) -> str:
        return "  # CHECK" if any(part["place"] in doubt for doubt in self._doubts) else ""

    def _machines(self) -> Iterator[str]:
        timed = [column for column in self._columns if column["use"] == "times"]
        if not timed or self._layout["form"] == "operation":
            yield from (f"  - {_text(name)}" for name in self._instance.machine_names)
            return
        titles = Counter(column["title"] for column in self._columns)
        names = Counter(labels.fold(labels.split_unit(title)[0]) for title in titles.elements())
        for name, column in zip(self._instance.machine_names, timed, strict=False):
            entry = _text(name)
            if column["title"] and names[labels.fold(name)] != 1:
                title = _text(column["title"]) if titles[column["title"]] == 1 else column["number"]
                entry = f"{{name: {entry}, column: {title}}}"
            yield f"  - {entry}{self._remark(column)}"
        for column in filter(self._remark, self._unused):
            yield f"  # - {_text(column['title'])}  # CHECK: was left out"

    def _stages(self) -> Iterator[str]:
        """Names such as EAF-1 and EAF-2 may be of one stage."""
        if not any(POINTER in doubt for doubt in self._doubts):
            return
        names = side_by_side(list(self._instance.machine_names))
        yield "  # CHECK: if a job needs only one of these, use format_version: 2, and write:"
        for stem, own in as_stages(names).stages:
            yield f"  # - {{name: {_text(stem)}, parallel: [{', '.join(map(_text, own))}]}}"

    def _orders(self) -> Iterator[str]:
        form = self._layout.get("form")
        used = {c["use"].replace("times", "time"): c for c in self._columns if c["title"]}
        if form == "machine":
            used.pop("job", None)  # The header names the jobs.
        for key in ("job", "machine", "time") if form == "operation" else ("job",):
            if key in used:
                yield f"{key}: {_text(used[key]['title'])}{self._remark(used[key])}"
        if "quantity" in used:
            yield f"quantity: {_text(used['quantity']['title'])}{self._remark(used['quantity'])}"
        else:
            yield "quantity: none  # or the column that repeats the job"
        for key, why in _OTHER_KEYS.items():
            if key in self._clear:
                yield f"{key}: {_text(self._clear[key]['title'])}  # CHECK"
            elif key in self._dates:
                yield f"# {key}: {_text(self._dates[key]['title'])}  # CHECK: its dates are unclear"
            else:
                yield f"# {key}: TITLE  # {why}"
        if self._dates != self._clear:
            yield "# dates: day-first  # or month-first, for 3/8/2027"
        if self._unused:
            yield from _comment("Not used: " + ", ".join(c["title"] for c in self._unused))

    def _rows(self, skip: Sequence[str], keep: Sequence[str]) -> Iterator[str]:
        """By a line file, a row is an order whatever it looks like, unless `skip` lists it."""
        rows = [row for row in self._layout.get("left_out", []) if row["label"]]
        if names := dict.fromkeys([*skip, *(row["label"] for row in rows)]):
            check = "CHECK: " if any(map(self._remark, rows)) else ""
            yield f"skip: [{', '.join(map(_text, names))}]  # {check}rows that are no orders"
        if keep:
            yield f"keep: [{', '.join(map(_text, keep))}]  # rows that are orders"


def _calendar(instance: Instance, used: dict[str, dict[str, str]]) -> list[str]:
    """In force if a column of dates is used, and else only a comment."""
    # Material may have come long ago, so due dates say more about the week.
    columns = [used["due"]] if "due" in used else used.values() or instance.layout.get("dates", [])
    lines = _calendar_keys(instance.unit, [column["earliest"] for column in columns])
    return lines if used else [f"# {line}" for line in lines if columns]


def _calendar_keys(unit: str, days: Sequence[str | None]) -> list[str]:
    """It starts in the week of the first of these days."""
    first = min(map(date.fromisoformat, filter(None, days)), default=date.today())
    monday = first - timedelta(first.weekday())
    # Shifts would leave a time in days with two meanings.
    shifts = 'Mon-Fri: ["00:00-24:00"]' if unit == "d" else _SHIFTS
    return [
        "calendar:",
        f"  start: {monday} 06:00  # CHECK: when the plan begins",
        "  shifts:  # CHECK: these are only an example",
        f"    {shifts}",
        f"  # closed: [{monday + timedelta(4)}]",
    ]
