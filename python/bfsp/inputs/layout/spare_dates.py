"""Columns of dates that a reading leaves out: how to use them, and what `bfsp init` needs."""

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.patterns import regex
from bfsp.basics.text import listed
from bfsp.inputs.cells import labels, words
from bfsp.inputs.cells.dates import earliest_day
from bfsp.inputs.cells.flags import columns_keyword
from bfsp.inputs.cells.layout import Layout
from bfsp.inputs.cells.table import Options, Table

_RELEASE = regex(
    r"\b(releas|arriv|availab|earliest|not before|materials?\b|freigabe|wareneingang|dispon)"
)
_DUE = regex(r"\b(deliver|ship|promis|required|need|latest|liefer|livraison|entrega|consegna)")
_HOW = "only through a line file that names them and has a calendar, which `bfsp init` drafts"


def spare_dates(table: Table, layout: Layout) -> list[dict[str, str]]:
    """Each column's place and title, the use that the title suggests, and its earliest day."""
    used = {part.use for part in layout.columns}
    return [
        {"place": table.column_name(part.index), "title": title, "use": use, "earliest": earliest}
        for part in layout.all_for("left out")
        if (title := table.titles[part.index])
        and (earliest := earliest_day(table.columns[part.index])) is not None
        for use in ["" if _use(title) in used else _use(title)]
    ]


def release_doubts(
    spare: list[dict[str, str]], table: Table, layout: Layout, options: Options
) -> list[Doubt]:
    """Release dates would change the timetable. Some titles have had their warning already."""
    if options.columns or options.machines:
        return []
    times = [part.index for part in layout.all_for("times")]
    return [
        Doubt(
            "unused",
            f"not used: {column['place']}. Release dates count {_HOW}",
            (Answer("to go without them", columns_keyword(table, times)),),
        )
        for column in spare
        if column["use"] == "release" and not labels.is_timetable_fact(column["title"])
    ]


def due_hints(spare: list[dict[str, str]]) -> list[str]:
    places = [column["place"] for column in spare if column["use"] == "due"]
    return [f"the dates of {listed(places)} count {_HOW}"] if places else []


def _use(title: str) -> str:
    tokens = labels.tokens(title)
    text = " ".join(tokens)
    if _RELEASE.search(text):
        return "release"
    return "due" if _DUE.search(text) or {*tokens} & {*words.DUE.split()} else ""
