"""Columns of dates that a reading leaves out: how to use them, and what `bfsp init` needs."""

import re
from typing import NamedTuple

from bfsp.basics.text import listed
from bfsp.inputs.cells import labels, words
from bfsp.inputs.cells.dates import earliest_day
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.layout.data import Layout
from bfsp.inputs.layout.flags import columns_flag

_RELEASE = re.compile(
    r"\b(releas|arriv|availab|earliest|not before|materials?\b|freigabe|wareneingang|dispon)"
)
_DUE = re.compile(r"\b(deliver|ship|promis|required|need|latest|liefer|livraison|entrega|consegna)")
_HOW = "only through a line file that names them and has a calendar, which `bfsp init` drafts"


class SpareDates(NamedTuple):
    described: list[dict[str, str]]
    """Each column's title, the use that the title suggests if any, and its earliest day."""
    notes: list[str]
    doubts: list[str]


def spare_dates(table: Table, layout: Layout, options: Options) -> SpareDates:
    found = {
        part.index: {"title": title, "use": _use(title), "earliest": earliest}
        for part in layout.all_for("left out")
        if (title := table.titles[part.index])
        and (earliest := earliest_day(table.columns[part.index])) is not None
    }
    times = layout.all_for("times")
    is_open = not (options.columns or options.machines)
    spare = SpareDates(list(found.values()), [], [])
    lacking = {"release", "due"} - {part.use for part in layout.columns}
    unused = {c: table.column_name(c) for c in found if found[c]["use"] in lacking}
    for c, name in list(unused.items()):
        # Release dates would change the timetable. Some titles have had their warning already.
        if (
            found[c]["use"] == "release"
            and is_open
            and not labels.is_timetable_fact(table.titles[c])
        ):
            flag = columns_flag(table, [part.index for part in times])
            spare.doubts.append(
                f"not used: {name}. Release dates count {_HOW}. Use {flag} to go without them"
            )
            del unused[c]
    if unused:
        spare.notes.append(f"the dates of {listed(list(unused.values()))} count {_HOW}")
    return spare


def _use(title: str) -> str:
    tokens = labels.tokens(title)
    text = " ".join(tokens)
    if _RELEASE.search(text):
        return "release"
    return "due" if _DUE.search(text) or {*tokens} & {*words.DUE.split()} else ""
