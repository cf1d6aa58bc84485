"""Is this row a job? The evidence of its label, its values and its place."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from bfsp.basics.text import quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import SAMPLE, is_text, medians, rough_quantities, rough_values
from bfsp.inputs.cells.flags import find_rows, row_labels, rows_keywords
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.layout import ASKED, Inquiry, Part
from bfsp.inputs.cells.sums import summed_runs
from bfsp.inputs.cells.table import Aggregate, Table
from bfsp.inputs.cells.times import is_empty, is_time
from bfsp.inputs.guess import weighing
from bfsp.inputs.guess.signs import formulas, row_differences, sums_up

_FACTS = (Role.TOTAL, Role.OTHER, Role.DOUBTFUL, Role.MACHINE)
Found = Iterator[tuple[int, weighing.Evidence]]
Source = Callable[[Table, list[str], list[int]], Found]
"""It gets the table, the rows' labels and the columns of times."""


def by_label(table: Table, names: list[str], times: list[int]) -> Found:
    at_end = True
    for row, label in reversed(list(enumerate(names))):
        if label[-1:].isdecimal() and not labels.is_sum(label.partition(" ")[0]):
            at_end = False
        elif labels.fold(label) in ("max", "min"):  # 'Max' may be a name.
            yield row, (weighing.PLAIN if at_end else weighing.FAINT)("its label may sum up")
        elif labels.is_summary(label):
            is_sure = at_end or labels.is_sum(label) or table.flipped
            yield row, (weighing.REFUTES if is_sure else weighing.DOUBTS)("its label sums up")
        elif labels.is_fact(label, or_doubtful=True):
            weight = weighing.OUTWEIGHS if at_end or table.flipped else weighing.PLAIN
            yield row, weight("its label names a fact")
            if not row:
                yield row, weighing.FAINT("it stands above the jobs")
        else:
            # 'End plate' and 'Total Care' are products, unless more speaks against them.
            if labels.is_set_up(label) and (at_end or not row):
                yield row, weighing.PLAIN("its label names a set-up")
            elif role_of(label) in _FACTS:
                yield row, weighing.FAINT("a word of its label names a fact")
            at_end = False


def by_cells(table: Table, names: list[str], times: list[int]) -> Found:
    titles, is_other = [table.titles[column] for column in times], False
    for row, first in enumerate(table.columns[times[0]] if times else ()):
        if first[:1].isdecimal() and not is_other and type(first) is not Aggregate:
            continue
        cells, label = [table.columns[c][row] for c in times], names[row]
        may_be_job = role_of(label) is Role.ONE_JOB or (label and all(map(is_empty, cells)))
        yield from ((row, sign) for sign in formulas(cells))
        if table.headed and cells == titles:
            is_other = label not in table.titles
            yield row, weighing.REFUTES("it repeats the titles")
        elif is_other:
            yield row, weighing.OUTWEIGHS("it stands under a header of its own")
        elif not any(column[row] for column in table.columns[: max(times) + 1]):
            yield row, weighing.REFUTES("it has neither a name nor times")
        elif table.flipped and not (may_be_job or any(map(is_time, cells))):
            yield row, weighing.REFUTES("it has no times")


def _by_margin(table: Table, names: list[str], times: list[int]) -> Found:
    """A footer has its label in a column that is empty above it, and lacks a job's name."""
    before = table.columns[: min(times)]
    has_own = any(cells[-1] and not any(cells[:-1]) and is_text(cells) for cells in before)
    if table.height > 2 and has_own and any(all(cells[:-1]) and not cells[-1] for cells in before):
        yield table.height - 1, weighing.OUTWEIGHS("it has a label beside the jobs' names")


def by_place(table: Table, names: list[str], times: list[int]) -> Found:
    gap, heading = min(table.breaks) if len(table.breaks) == 1 else math.inf, ""
    first = names[: bisect_left(table.row_numbers, gap)] if table.breaks else []
    above = set(first) if len(set(first)) == len(first) > 2 else ()
    is_short = table.height > 3 and gap > table.row_numbers[-3]
    for row, number in enumerate(table.row_numbers if table.hidden_rows or table.breaks else ()):
        if number in table.hidden_rows:
            yield row, weighing.INSISTS("it is hidden or filtered out")
        if heading := table.breaks.get(number) or heading:
            yield row, weighing.PLAIN(f"it stands apart, under {quoted(heading)}")
        elif number >= gap and (is_short or names[row] in above):
            yield row, weighing.PLAIN("it stands apart, after an empty row")


def _by_neighbours(table: Table, names: list[str], times: list[int]) -> Found:
    """Facts about the machines stand above the jobs or below them, or have a word that says so."""
    height, sample = table.height, names[:SAMPLE]
    depth = min(3, (height - 1) // 2) * table.headed
    pattern, uses = Counter(map(labels.pattern_of, sample)).most_common(1)[0]
    is_numbered = "0" in pattern and uses >= max(3, 0.6 * len(sample))
    texts = [c for c in table.columns if is_text(c) and 3 * c[:SAMPLE].count("") < len(sample)]
    values = rough_values(table, times[:12], slice(None if len(times) < 13 else 300))
    vast = np.flatnonzero((values > 10 * medians(values).clip(1)).all(axis=1)).tolist()
    worded = [row for row, name in enumerate(names[:300]) if role_of(name) in _FACTS]
    for row in {*range(depth), *range(height - depth, height), *vast, *worded} if depth else ():
        if labels.pattern_of(names[row]) == pattern and uses > 1:
            continue
        own = rough_values(table, times[:12], slice(row, row + 1))[0]
        rest = values[depth:SAMPLE] if row < depth else values[: min(SAMPLE, height - depth)]
        yield from ((row, sign) for sign in row_differences(own, rest) if times[1:])
        if labels.has_unit(names[row]):
            yield row, weighing.PLAIN("its label has a unit")
        if labels.is_fact(names[row]):  # That a word is no number says nothing more of 'Rush'.
            continue
        if is_numbered and not any(map(str.isdecimal, names[row])):
            yield row, weighing.PLAIN("the other rows are numbered")
        elif len(texts) > 1 and sum(bool(cells[row]) for cells in texts) < 2:
            yield row, weighing.PLAIN("it lacks the words that the other rows have")


def _by_sums(table: Table, names: list[str], times: list[int]) -> Found:
    """Under any label. Subtotals stand below their rows, and a pivot table's above them."""
    height, counts = table.height, rough_quantities(table)
    values = rough_values(table, times[: 40 if height < 300 else 5], slice(None))
    is_named, totals, pivots = any(names), dict[int, list[int]](), False

    def is_marked(row: int) -> bool:
        return labels.is_sum(names[row]) or (is_named and not names[row])

    # A subtotal may be rounded or go by quantity, and may leave out what a filter hides.
    shown = tuple(row for row, n in enumerate(table.row_numbers) if n not in table.hidden_rows)
    ways = [(rows, values, 0.0) for rows in dict.fromkeys([(*range(height),), shown])]
    ways += [(shown, v, 0.04) for v in (values, values * counts[:, None]) if height < 300]
    for (rows, parts, slack), step in ((way, step) for way in ways for step in (1, -1)):
        runs = dict(summed_runs(values, parts, [r for r in rows if r not in totals][::step], slack))
        is_tiled = len(runs) > 1 and sum(len(run) + 1 for run in runs.values()) > 0.8 * len(rows)
        for row, run in runs.items():
            # Some rows add up by chance: of small numbers, or of sizes of one product.
            is_varied = not slack and (not times[1:] or np.linalg.matrix_rank(values[run[:20]]) > 1)
            chance = height / np.prod(2 * values[row].clip(1, 1e3)[:9]) if is_varied else 1
            is_job = role_of(names[row]) is Role.ONE_JOB or not table.headed
            if is_marked(row) or (not is_job and chance < (0.01 if len(runs) > 1 else 1e-4)):
                totals[row], pivots = run, pivots or (step < 0 and len(run) < len(rows) - len(runs))
                is_sure = is_marked(row) or chance < 1e-4
                yield (
                    row,
                    (weighing.REFUTES if is_sure else weighing.OUTWEIGHS)("it adds up other rows"),
                )
                hidden = (k for k in run if table.row_numbers[k] in table.hidden_rows)
                yield from ((k, weighing.REASSURES("a total counts it")) for k in hidden)
            elif (chance < 0.02 or (slack and is_tiled)) and times[1:] and table.headed:
                yield row, weighing.PLAIN("it is about the sum of other rows")
    # A group of one row has a subtotal that only repeats it.
    groups = [run for run in totals.values() if len(run) + len(totals) < height]
    is_paired = height > 4 and height % 2 and np.array_equal(values[:-1:2], values[1::2])
    has_total = is_paired and values[-1].any() and np.allclose(values[1::2].sum(axis=0), values[-1])
    is_grouped = groups or len(totals) > 1 or has_total
    taken = {*totals, *(row for run in groups for row in run)}
    for upper in np.flatnonzero((values[1:] == values[:-1]).all(axis=1)).tolist():
        if not taken & {upper, upper + 1} and (is_grouped or is_marked(upper + 1)):
            totals[upper + (not pivots)], taken = [], taken | {upper, upper + 1}
            yield (
                upper + (not pivots),
                weighing.OUTWEIGHS("it repeats its neighbour, as a subtotal"),
            )
    kept = [row for row in range(height) if row not in totals]
    for row in {*kept[-3:], *kept[:1]}:
        rest = [k for k in kept if k < row] or kept[1:]
        rest = rest[:-5] + [k for k in rest[-5:] if not labels.is_summary(names[k])]
        if len(rest) > 1 and role_of(names[row]) is not Role.ONE_JOB:
            is_said = is_marked(row) or labels.is_summary(names[row])
            signs = sums_up(
                values[row], values[rest], counts[rest] @ values[rest], is_marked=is_said
            )
            yield from ((row, sign) for sign in signs)
        if totals.get(row - 1) == kept[:-1] != [] and row + 1 not in totals:
            yield row, weighing.STRONG("it follows the total")


_EVIDENCE = (by_label, by_cells, _by_margin, by_place, _by_neighbours, _by_sums)


def judge_rows(
    table: Table, times: list[int], inquiry: Inquiry, sources: Sequence[Source] = _EVIDENCE
) -> dict[int, weighing.Weighing]:
    """For the rows about which there is anything to say."""
    skipped, evidence = find_rows(table, inquiry.options.skip), defaultdict(list)
    left, rest = np.delete(np.arange(table.height), [*skipped]), table.without_rows(skipped)
    names = row_labels(rest)
    for row, piece in (item for source in sources for item in source(rest, names, times)):
        evidence[int(left[row])].append(piece)
    evidence |= {r: [weighing.CONFIRMS(ASKED)] for r in find_rows(table, inquiry.options.keep)}
    evidence |= {row: [weighing.REFUTES(ASKED)] for row in skipped}
    return {row: weighing.weigh(evidence[row]) for row in sorted(evidence)}


def without(table: Table, verdicts: dict[int, weighing.Weighing]) -> Table:
    gone = {row for row, verdict in verdicts.items() if not verdict.holds}
    return table.without_rows(gone) if len(gone) < table.height else table


def settle_rows(
    table: Table, verdicts: dict[int, weighing.Weighing], inquiry: Inquiry, what: str
) -> tuple[Part, ...]:
    """The rows to leave out."""
    names, options = row_labels(table) if verdicts else [], inquiry.options
    for group in weighing.in_doubt(verdicts):
        things = {table.row_name(row, names[row]): verdicts[row] for row in group}
        answers = rows_keywords([table.row_numbers[row] for row in group], options)
        weighing.Question("row", what, *answers).settle(inquiry, things)
    return tuple(
        Part(r, "left out", v.reasons, names[r]) for r, v in verdicts.items() if not v.holds
    )
