"""The columns beside the times: names, quantities, set-ups, and what a line file names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bfsp.basics.doubts import Answer, Doubt, OpenDoubtError
from bfsp.basics.text import quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import (
    SAMPLE,
    is_rates,
    is_serial,
    is_text,
    medians,
    rough_values,
    unit_columns,
)
from bfsp.inputs.cells.flags import column_items, columns_keyword, declared
from bfsp.inputs.cells.formulas import times_keyword
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.layout import ASKED, DECLARED, Inquiry, Part
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import is_date, whole_number
from bfsp.inputs.guess import weighing
from bfsp.inputs.guess.signs import Signs


def with_facts(
    table: Table,
    parts: list[Part],
    why: Mapping[int, tuple[str, ...]],
    inquiry: Inquiry,
    counts: Sequence[int] = (),
) -> tuple[Part, ...]:
    """The parts, and one for each other column. `counts` have one number for each job."""
    options, times = inquiry.options, [part.index for part in parts if part.use == "times"]
    units, uses = unit_columns(table, times), {part.use for part in parts}
    parts = [replace(part, unit_column=units.get(part.index)) for part in parts]
    asked = ((use, declared(table, options, use)) for use in DECLARED if use not in uses)
    facts = [Part(c, use, (ASKED,)) for use, c in asked if c is not None]
    used = {part.index for part in parts} | {*units.values()}
    rest = [c for c, cells in enumerate(table.columns) if c not in used and any(cells)]
    if "quantity" not in options.titles:
        facts += _quantities(table, rest, times, counts, inquiry)
    free = [c for c in rest if c not in [part.index for part in facts if part.use == "quantity"]]
    if "job" not in {*uses, *options.titles} and (c := _names(table, free, min(times))) is not None:
        facts.insert(0, Part(c, "job", why.get(c, ())))
        if not is_text(table.columns[c]) and role_of(table.titles[c]) is not Role.JOB:
            inquiry.notes.append(f"{table.column_name(c)} was read as job numbers, not as times")
    used |= {part.index for part in facts}
    rest = [c for c, title in enumerate(table.titles) if c not in used and (title or c in rest)]
    if not options.declares_times:
        _doubt_times(table, times, rest, inquiry)
    return (*facts, *parts, *(Part(c, "left out", why.get(c, ())) for c in rest))


def _names(table: Table, rest: list[int], first_time: int) -> int | None:
    """Of the columns that could name the jobs: distinct before repeated, words before numbers."""
    merits = {}
    for c in rest:
        cells, role = table.columns[c], role_of(table.titles[c])
        could_name = role in (Role.UNKNOWN, Role.MACHINE, Role.STEP) and c == rest[0] < first_time
        if is_words := is_text(cells):
            could_name = (c < first_time or not table.headed) and not is_date(cells[0])
        if could_name or role is Role.JOB:
            is_distinct = len(set(cells)) == len(cells)
            merits[c] = (is_distinct, role is Role.JOB, not is_serial(cells), is_words)
    return max(merits, key=merits.__getitem__, default=None)


def _is_quantity(table: Table, column: int, times: Sequence[int]) -> Signs:
    title, titles = table.titles[column], " ".join(table.titles[c] for c in times).lower()
    if "machines" in labels.subjects(title) or labels.is_base(title):
        yield weighing.REFUTES("it counts something else")
    elif re.search(r"(/|per |pro )(batch|lot|los|order|charge)", titles):
        yield weighing.REFUTES("the times are for a whole batch")
    elif role_of(title) is Role.UNKNOWN:
        yield weighing.OUTWEIGHS("nothing says what this count of each job is")
    elif role_of(title) is not Role.QUANTITY:
        yield weighing.OUTWEIGHS("its title also names something else")
    elif not labels.is_known(title):
        yield weighing.PLAIN("only a word of its title says so")
    counts, values = rough_values(table, [column])[:, 0], rough_values(table, times)
    if re.search(r"/|\bper\b", titles):
        return
    if medians(counts) >= 50:
        yield weighing.PLAIN("it is so large that the times may be for all the pieces")
    elif len(set(counts)) > 1 and counts.min() > 0:
        is_multiple = not (np.rint(values * 10 ** (values % 1).any()) % counts[:, None]).any()
        totals = values.sum(axis=1)
        follows = len(counts) > 4 and np.ptp(totals) and np.corrcoef(counts, totals)[0, 1] > 0.95
        if follows or (is_multiple and np.log10(counts).sum() * len(times) > 1.7):
            yield weighing.PLAIN("the times grow with it, and may be for all the pieces")


def _may_count(table: Table, column: int) -> bool:
    """Whole numbers under a title such as 'Pieces due', in which another word names a fact."""
    cells = table.columns[column][:SAMPLE]
    return labels.has_quantity_word(table.titles[column]) and None not in map(whole_number, cells)


def _quantities(
    table: Table, rest: list[int], times: list[int], counts: Sequence[int], inquiry: Inquiry
) -> list[Part]:
    """The column that repeats the jobs, if any."""
    found = [
        c for c in rest if labels.is_quantity(table.titles[c]) and not is_text(table.columns[c])
    ]
    found = found or [c for c in rest if c in counts or _may_count(table, c)]
    verdicts = {c: weighing.weigh(_is_quantity(table, c, times)) for c in found}
    held = [c for c in found if verdicts[c].holds]
    # Beside a quantity, an amount is money.
    held = [c for c in held if "amount" not in table.titles[c].lower()] or held
    keywords = {c: {"quantity": column_items(table, [c])[0]} for c in held or found}
    if len(held) > 1:
        question = f"{' and '.join(map(table.column_name, held))} both look like the quantity"
        answers = tuple(Answer("", keyword) for keyword in keywords.values())
        raise OpenDoubtError(Doubt("quantity", question, answers))
    for c, keyword in keywords.items():
        asking = weighing.Question(
            "quantity", "a quantity of pieces", keyword, {"quantity": "none"}
        )
        asking.settle(inquiry, {table.column_name(c): verdicts[c]})
    return [Part(c, "quantity", ("its title says so", *verdicts[c].reasons)) for c in held]


def _doubt_times(table: Table, times: list[int], rest: list[int], inquiry: Inquiry) -> None:
    """What the times may lack, or be for."""
    plain, titles, why = columns_keyword(table, times), table.titles, ""
    set_ups = [c for c in rest if labels.is_set_up(titles[c]) and not table.flipped]
    bases = [c for c in rest if labels.is_base(titles[c])]
    lacks = set_ups + bases if len(set_ups) == len(times) else bases
    units = (table.columns[c][0] for c in rest if is_rates(table.columns[c]))
    if rate := table.rate or next(units, ""):
        why, if_not = f"{quoted(rate)} is a rate", times_keyword(table, times, as_rates=True)
    elif lacks or any(labels.pieces_in(titles[c]) for c in times):
        why = f"it doesn't count {table.column_names(lacks)}" if lacks else "it is for many pieces"
        if_not = times_keyword(table, times, as_lots=True)
    if why:
        asking = weighing.Question("time", "a job's time", plain, if_not)
        asking.ask(inquiry, table.column_names(times), [weighing.PLAIN(why)])
    if unused := [c for c in rest if labels.is_timetable_fact(titles[c]) and c not in lacks]:
        question = (
            f"not used: {table.column_names(unused)}. Release dates and changeovers count only "
            "through a line file, which `bfsp init` begins"
        )
        inquiry.doubts.append(Doubt("unused", question, (Answer("to go without them", plain),)))
