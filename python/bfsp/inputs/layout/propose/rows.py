"""Is this row a job? The evidence of its label, its values and its place."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from bfsp.basics.text import quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import SAMPLE, is_text, rough_values
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Aggregate, Options, Table
from bfsp.inputs.cells.times import is_empty, is_sum_formula, is_time
from bfsp.inputs.layout import doubt
from bfsp.inputs.layout.data import Part
from bfsp.inputs.layout.doubt import Evidence, Verdict, hint, in_doubt, settle, weigh
from bfsp.inputs.layout.flags import find_rows, row_labels, rows_flag
from bfsp.inputs.layout.propose.totals import Found, totals
from bfsp.inputs.layout.propose.values import row_difference


class Rows(NamedTuple):
    table: Table
    labels: list[str]
    times: list[int]


def by_label(rows: Rows) -> Found:
    at_end = True
    for row, label in reversed(list(enumerate(rows.labels))):
        if label[-1:].isdecimal() and not labels.is_sum(label.partition(" ")[0]):
            at_end = False
        elif labels.fold(label) in ("max", "min"):
            # 'Max' may be a name, so its values must decide.
            yield from [(row, hint(doubt.PLAIN, "its label may sum up"))] * at_end
        elif labels.is_summary(label):
            is_sure = at_end or labels.is_sum(label) or rows.table.flipped
            yield row, Evidence(doubt.REFUTES if is_sure else doubt.DOUBTS, "its label sums up")
        elif labels.is_fact(label) or role_of(label) is Role.DOUBTFUL:
            is_apart = at_end or rows.table.flipped or (not row and _difference(rows, row))
            weight = doubt.OUTWEIGHS if is_apart and labels.is_known(label) else doubt.DOUBTS
            yield row, Evidence(weight, "its label names a fact")
        else:
            at_end = False
            if labels.is_sum(label):
                yield row, hint(doubt.PLAIN, "its label has a word for a total")


def by_cells(rows: Rows) -> Found:
    table, is_other = rows.table, False
    titles = [table.titles[column] for column in rows.times]
    for row, first in enumerate(table.columns[rows.times[0]] if titles else ()):
        if first[:1].isdecimal() and not is_other and type(first) is not Aggregate:
            continue
        cells, label = [table.columns[c][row] for c in rows.times], rows.labels[row]
        may_be_job = role_of(label) is Role.ONE_JOB or (label and all(map(is_empty, cells)))
        if table.headed and cells == titles:
            is_other = label not in table.titles
            yield row, Evidence(doubt.REFUTES, "it repeats the titles")
        elif is_other:
            yield row, Evidence(doubt.OUTWEIGHS, "it stands under a header of its own")
        elif all(map(is_sum_formula, cells)):
            yield row, Evidence(doubt.REFUTES, "its formulas add up other rows")
        elif all(type(cell) is Aggregate for cell in cells):
            yield row, hint(doubt.STRONG, "its formulas sum up other cells")
        elif not any(column[row] for column in table.columns[: max(rows.times) + 1]):
            yield row, Evidence(doubt.REFUTES, "it has neither a name nor times")
        elif table.flipped and not (may_be_job or any(map(is_time, cells))):
            yield row, Evidence(doubt.REFUTES, "it has no times")


def by_place(rows: Rows) -> Found:
    table, heading = rows.table, ""
    gap = min(table.breaks) if len(table.breaks) == 1 else math.inf
    first = rows.labels[: bisect_left(table.row_numbers, gap)] if table.breaks else []
    above = set(first) if len(set(first)) == len(first) > 2 else ()
    is_short = table.height > 3 and gap > table.row_numbers[-3]
    for row, number in enumerate(table.row_numbers if table.hidden_rows or table.breaks else ()):
        if number in table.hidden_rows:
            yield row, hint(doubt.STRONG, "it is hidden or filtered out")
        if heading := table.breaks.get(number) or heading:
            yield row, hint(doubt.PLAIN, f"it stands apart, under {quoted(heading)}")
        elif number >= gap and (is_short or rows.labels[row] in above):
            yield row, hint(doubt.PLAIN, "it stands apart, after an empty row")


def _by_neighbours(rows: Rows) -> Found:
    """Facts about the machines stand above the jobs or below them."""
    table, height = rows.table, rows.table.height
    depth, sample = min(3, (height - 1) // 2) * table.headed, rows.labels[:SAMPLE]
    pattern, uses = Counter(map(labels.pattern_of, sample)).most_common(1)[0]
    is_numbered = "0" in pattern and uses >= max(3, 0.6 * len(sample))
    texts = [c for c in table.columns if is_text(c) and 3 * c[:SAMPLE].count("") < len(sample)]
    for row in {*range(depth), *range(height - depth, height)}:
        if labels.pattern_of(rows.labels[row]) == pattern and uses > 1:
            continue
        if difference := _difference(rows, row):
            yield row, difference
        if is_numbered and not any(map(str.isdecimal, rows.labels[row])):
            yield row, hint(doubt.PLAIN, "the other rows are numbered")
        elif len(texts) > 1 and sum(bool(cells[row]) for cells in texts) < 2:
            yield row, hint(doubt.PLAIN, "it lacks the words that the other rows have")


def _difference(rows: Rows, row: int) -> Evidence | None:
    depth, times = min(3, (rows.table.height - 1) // 2), rows.times[:12]
    rest = slice(depth, SAMPLE) if row < depth else slice(min(SAMPLE, rows.table.height - depth))
    if not times or not depth:
        return None
    own = rough_values(rows.table, times, slice(row, row + 1))[0]
    return row_difference(
        own, rough_values(rows.table, times, rest), is_outermost=row in (0, rows.table.height - 1)
    )


_EVIDENCE = (by_label, by_cells, by_place, _by_neighbours, lambda rows: totals(*rows))


def judge_rows(
    table: Table,
    times: list[int],
    options: Options,
    sources: Sequence[Callable[[Rows], Found]] = _EVIDENCE,
) -> dict[int, Verdict]:
    """For the rows about which there is anything to say."""
    skipped, evidence = find_rows(table, options.skip), defaultdict[int, list[Evidence]](list)
    left, rest = (
        [row for row in range(table.height) if row not in skipped],
        table.without_rows(skipped),
    )
    rows = Rows(rest, row_labels(rest), times)
    for row, piece in (item for source in sources for item in source(rows)):
        evidence[left[row]] += [piece] * (piece not in evidence[left[row]])
    asked = dict.fromkeys(find_rows(table, options.keep), doubt.CONFIRMS) | dict.fromkeys(
        skipped, doubt.REFUTES
    )
    evidence |= {row: [Evidence(weight, doubt.ASKED)] for row, weight in asked.items()}
    return {row: weigh(evidence[row]) for row in sorted(evidence)}


def settle_rows(
    table: Table, verdicts: dict[int, Verdict], options: Options, what: str = "a job"
) -> tuple[tuple[Part, ...], list[str]]:
    """The rows to leave out, and the doubts."""
    names, doubts = row_labels(table) if verdicts else [], []
    for group in in_doubt(verdicts):
        doubts += settle(
            {table.row_name(row, names[row]): verdicts[row] for row in group},
            what,
            if_so=rows_flag(table, group, "--keep", options.keep),
            if_not=rows_flag(table, group, "--skip", options.skip),
        )
    gone = [(row, verdict) for row, verdict in verdicts.items() if not verdict.holds]
    return tuple(Part(row, "left out", v.reasons, names[row]) for row, v in gone), doubts
