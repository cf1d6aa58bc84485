"""Which rows are orders, where the columns are declared.

A row with its declared cells filled in is an order, unless it is skipped, or is a total by both its
label and its sums. What else speaks against it is at most a doubt.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.text import listed
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import SAMPLE, is_text, medians, rough_quantities, rough_values
from bfsp.inputs.cells.flags import declared, find_rows, row_labels, rows_keywords
from bfsp.inputs.cells.layout import ASKED, Inquiry, Part
from bfsp.inputs.cells.sums import labelled_totals, summed_runs
from bfsp.inputs.cells.table import Aggregate, Options, Table
from bfsp.inputs.cells.times import is_empty, is_sum_formula, is_time

Reasons = dict[int, str]
"""By row."""
_HEADER = "it repeats the titles"
_TOTAL = "its label and its sums are those of a total"


def rows_without_orders(table: Table, times: list[int], inquiry: Inquiry) -> tuple[Part, ...]:
    """In a table with one row for each order. `times` are the declared columns."""
    options = inquiry.options
    job = declared(table, options, "job")
    names = row_labels(table) if job is None else table.columns[job]
    gone = dict(_blank_rows(table, times, names))
    # Below a header with another corner, the declared columns have ended.
    headers = (r for r, why in gone.items() if why == _HEADER and names[r] not in table.titles)
    foreign = range(next(headers, table.height) + 1, table.height)
    doubted = {row: "it stands under a header of its own" for row in foreign if row not in gone}
    gone |= doubted
    gone |= dict.fromkeys(find_rows(table, options.skip, job), ASKED)
    marked = {
        row: label
        for row, label in _summing_labels(table, times, job).items()
        if row not in gone or gone[row] != ASKED
    }
    values = rough_values(table, times[:12], slice(None))
    values[list(gone)] = 0
    gone |= _totals(table, times, values, marked, options)
    doubted |= dict(_suspects(table, values, names, marked, gone, inquiry))
    return _settled(table, names, gone, doubted, job, inquiry)


def rows_without_operations(
    table: Table, keys: tuple[int, int], time: int, inquiry: Inquiry
) -> tuple[Part, ...]:
    """In long form. `keys` are the columns of the job and of the machine."""
    jobs, machines = (table.columns[key] for key in keys)
    asked = set(map(labels.fold, inquiry.options.time_titles))
    sums = {
        name for name in {*jobs, *machines} if _sums_up(name) and labels.fold(name) not in asked
    }
    named = {job for job, machine in zip(jobs, machines, strict=True) if machine}
    gone, doubted, by_machine = Reasons(), Reasons(), defaultdict[str, list[int]](list)
    pairs = zip(jobs, machines, strict=True) if sums or not all(machines) else ()
    for row, (job, machine) in enumerate(pairs):
        by_machine[machine].append(row)
        if machine in sums and (not job or labels.is_summary(machine)):
            gone[row] = "its label sums up"
        elif not machine and (job in sums or (not job and row == len(jobs) - 1)):
            gone[row] = "it names no machine"
        elif not machine and named and job not in named:
            gone[row] = doubted[row] = "it names no machine"
    for rows in by_machine.values() if sums else ():
        if marked := {k: jobs[row] for k, row in enumerate(rows) if jobs[row] in sums}:
            values = rough_values(table.with_rows(rows), [time], slice(None))
            totals = labelled_totals(values, marked, [values])
            gone |= {rows[k]: _TOTAL for k in totals}
            doubted |= {rows[k]: why for k, why in _false_totals(values, marked) if k not in totals}
    # Only all its rows together make a job a total.
    orders = {
        job for row, job in enumerate(jobs if sums else ()) if job in sums and row not in gone
    }
    gone = {row: why for row, why in gone.items() if why != _TOTAL or jobs[row] not in orders}
    doubted |= _hidden_rows(table)
    doubted = {row: why for row, why in doubted.items() if gone.get(row, why) == why}
    gone |= dict.fromkeys(find_rows(table, inquiry.options.skip, keys[0]), ASKED)
    return _settled(table, jobs, gone, doubted, keys[0], inquiry)


def _settled(
    table: Table,
    names: Sequence[str],
    gone: Reasons,
    doubted: Reasons,
    job: int | None,
    inquiry: Inquiry,
) -> tuple[Part, ...]:
    kept = find_rows(table, inquiry.options.keep, job)
    gone = {row: why for row, why in gone.items() if why == ASKED or row not in kept}
    groups = defaultdict[str, list[int]](list)
    for row, why in sorted(doubted.items()):
        if row not in kept and gone.get(row) != ASKED:
            groups[why].append(row)
    for why, rows in groups.items():
        keep, skip = rows_keywords([table.row_numbers[row] for row in rows], inquiry.options)
        taken = "not read" if rows[0] in gone else "read"
        places = listed([table.row_name(row, names[row]) for row in rows])
        answers = (Answer("if it is", keep), Answer("if it is not", skip))
        inquiry.doubts.append(Doubt("row", f"{taken} as a job, in doubt: {places}: {why}", answers))
    return tuple(Part(row, "left out", (gone[row],), names[row]) for row in sorted(gone))


def _sums_up(label: str) -> bool:
    if label[-1:].isdecimal():  # The usual name, settled at once.
        return labels.is_sum(label.partition(" ")[0])
    return labels.is_sum(label) or labels.is_summary(label)


def _summing_labels(table: Table, times: list[int], job: int | None) -> dict[int, str]:
    """A total's label may stand in any column of words, and a total may have none."""
    worded = {c for c in range(min(table.width, 8)) if c not in times} | {job}
    marked: dict[int, str] = {}
    for cells in (table.columns[c] for c in worded if c is not None):
        sums = {cell for cell in set(cells) if not cell[:1].isdecimal() or " " in cell}
        sums = set(filter(_sums_up, sums))
        marked |= {row: cell for row, cell in enumerate(cells if sums else ()) if cell in sums}
    first = table.columns[job or 0]
    if (job is not None or is_text(first)) and not all(first):
        marked = {row: "" for row, cell in enumerate(first) if not cell} | marked
    return marked


def _blank_rows(table: Table, times: list[int], names: Sequence[str]) -> Iterator[tuple[int, str]]:
    titles = [table.titles[column] for column in times]
    for row, first in enumerate(table.columns[times[0]]):
        if first[:1].isdecimal():
            continue
        cells = [table.columns[column][row] for column in times]
        if table.headed and cells == titles:
            yield row, _HEADER
        elif not any(cells) and not any(column[row] for column in table.columns[: max(times) + 1]):
            yield row, "it has neither a name nor times"
        elif table.flipped and not any(map(is_time, cells)):
            is_job = labels.role_of(names[row]) is labels.Role.ONE_JOB
            if not (is_job or (names[row] and all(map(is_empty, cells)))):
                yield row, "it has no times"


def _totals(
    table: Table, times: list[int], values: np.ndarray, marked: dict[int, str], options: Options
) -> Reasons:
    if not marked:
        return {}
    is_shown = np.array([number not in table.hidden_rows for number in table.row_numbers])
    ways = [values, values * rough_quantities(table)[:, None], values * is_shown[:, None]]
    found = labelled_totals(values, marked, ways)
    may_be_empty = options.overtaking or options.empty_as_zero
    for row, label in marked.items():
        cells = [table.columns[column][row] for column in times]
        filled = [cell for cell in cells if not is_empty(cell)]
        if filled and all(type(cell) is Aggregate or is_sum_formula(cell) for cell in filled):
            found.add(row)
        elif labels.is_summary(label) and not all(map(is_time, cells)):
            # A total may leave out some columns, such as those of rates.
            there = values[row] > 0
            own = values[:, there]
            if not (may_be_empty and filled) or row in labelled_totals(own, marked, [own]):
                found.add(row)
    # Such as 'In hours' below a total.
    names = row_labels(table) if found else []
    for row in [row + 1 for row in found if row + 1 < table.height]:
        is_converted = np.allclose(values[row], values[row - 1] / 60, rtol=0.02, atol=0.051)
        if is_converted and labels.is_timed(names[row]):
            found.add(row)
    return dict.fromkeys(found, _TOTAL)


def _false_totals(values: np.ndarray, marked: dict[int, str]) -> Iterator[tuple[int, str]]:
    """Such as a total that is out of date, or that counts rows which are not in the table."""
    if len(others := np.delete(values, [*marked], axis=0)):
        longest = others.sum(axis=1).max()
        for row, label in marked.items():
            if (
                label
                and values[row].sum() > longest
                and (labels.is_summary(label) or values[row].sum() > 2 * longest)
            ):
                yield row, "its label sums up, but its times are not the sums"


def _hidden_rows(table: Table) -> Reasons:
    numbers = enumerate(table.row_numbers if table.hidden_rows else ())
    return {row: "it is hidden or filtered out" for row, n in numbers if n in table.hidden_rows}


def _suspects(
    table: Table,
    values: np.ndarray,
    names: Sequence[str],
    marked: dict[int, str],
    gone: Reasons,
    inquiry: Inquiry,
) -> Iterator[tuple[int, str]]:
    """Rows that are read, though they would spoil the plan if they were no orders."""
    rows, options = [row for row in range(table.height) if row not in gone], inquiry.options
    yield from ((row, why) for row, why in _hidden_rows(table).items() if row not in gone)
    # A date or a family shows an order.
    uses = ("family", "release", "due", "deadline")
    facts = [table.columns[c] for use in uses if (c := declared(table, options, use)) is not None]
    pattern, count = Counter(map(labels.pattern_of, names[:SAMPLE])).most_common(1)[0]

    def is_odd(row: int) -> bool:
        is_usual = count > 1 and labels.pattern_of(names[row]) == pattern
        return row not in gone and not is_usual and not any(cells[row] for cells in facts)

    yield from ((row, why) for row, why in _false_totals(values, marked) if is_odd(row))
    if len(rows) < 3:
        return
    for step in (1, -1) if values.shape[1] > 1 and table.headed else ():
        for row, _ in summed_runs(values, values, rows[::step]):
            if is_odd(row) and len(rows) / np.prod(2 * values[row].clip(1, 1e3)) < 1e-3:
                yield row, "it adds up other rows"
    usual = medians(values[rows]).sum()
    kept = find_rows(table, options.keep, declared(table, options, "job"))
    for row in filter(is_odd, sorted({*rows[:3], *rows[-3:]} - kept)):
        is_apart = not usual / 8 <= values[row].sum() <= 8 * usual
        is_fact = labels.is_fact(names[row], or_doubtful=True)
        if is_apart and is_fact:
            yield row, "its label names a fact, and its values are unlike the others"
        elif is_apart or is_fact or labels.has_unit(names[row]):
            place = table.row_name(row, names[row])
            inquiry.notes.append(f"{place} was read as a job, as its declared cells are filled in")
