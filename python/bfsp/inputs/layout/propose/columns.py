"""Is this column a machine? The evidence of its title, its values and its neighbours."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from bfsp.basics.text import quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import (
    SAMPLE,
    is_serial,
    looks_like_identifiers,
    rough_values,
    share_of_times,
)
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Aggregate, Measured, Table
from bfsp.inputs.cells.times import converted, is_date, is_sum_formula, is_time, whole_number
from bfsp.inputs.layout import doubt
from bfsp.inputs.layout.doubt import Evidence, Verdict, hint, weigh
from bfsp.inputs.layout.propose.values import differences, summaries

_NOT_TIMES = (Role.JOB, Role.ORDER, Role.QUANTITY, Role.TOTAL, Role.OTHER, Role.INSTANCE)
_NO_TIME = re.compile(r"[\d.,]+ ?([%€$£]|kg|[cm]m|pcs)")


class Columns:
    """The columns of a table with one row for each job, as the evidence needs them."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.names, self.units = labels.names_and_units(table.titles)
        self.roles = [role_of(name) for name in self.names]
        self.gaps = [
            c for c, cells in enumerate(table.columns) if not (self.names[c] or any(cells))
        ]
        shares = [share_of_times(cells) for cells in table.columns]
        self.texts = [c for c, share in enumerate(shares) if share is not None and share < 0.5]
        self.numeric = self._numeric(shares)
        self.groups = {c: table.groups.get(table.column_numbers[c], "") for c in self.numeric}
        self.rivals = [c for c in self.numeric if self.roles[c] not in _NOT_TIMES]
        """Those that no title speaks against."""
        self.generic = [c for c in self.rivals if labels.is_generic_machine(self.names[c])]

    def _numeric(self, shares: list[float | None]) -> list[int]:
        """Columns of numbers, and those that must be columns of numbers although they aren't."""
        free = [role not in _NOT_TIMES for role in self.roles]
        timed = [c for c, share in enumerate(shares) if free[c] and (share or 0) >= 0.5]
        first, last = (timed[0], timed[-1]) if timed else (len(shares), 0)

        def is_kept(c: int, share: float | None) -> bool:
            cells, is_machine = self.table.columns[c][:SAMPLE], self.roles[c] is Role.ONE_MACHINE
            if share is None:
                return free[c] and bool(self.names[c]) and (is_machine or first < c < last)
            if share >= 0.5:
                return not all(re.fullmatch(r"20\d\d[01]\d[0-3]\d", cell) for cell in cells)
            if is_machine:
                return bool(c or share or labels.is_generic_machine(self.names[c]))
            spoilt = sum(
                x[:1].isdecimal() and not (is_date(x) or _NO_TIME.fullmatch(x)) for x in cells
            )
            return free[c] and c > first and (share > 0 or spoilt * 2 > len(cells))

        return [c for c, share in enumerate(shares) if is_kept(c, share)]

    @cached_property
    def values(self) -> dict[int, np.ndarray]:
        """In the unit that most titles have."""
        unit = max(filter(None, self.units), key=self.units.count, default="")
        found = zip(self.numeric, rough_values(self.table, self.numeric).T, strict=True)
        return {c: converted(values, self.units[c], unit) for c, values in found}

    def beside(self, column: int) -> list[int]:
        """The others. Of very many, the nearest and the outermost tell enough."""
        rivals, at = self.rivals, bisect_left(self.rivals, column)
        some = {*rivals[:40], *rivals[max(at - 5, 0) : at + 5], *rivals[-40:]}
        return sorted(some - {column})

    def matrix(self, columns: list[int]) -> np.ndarray:
        return np.array([self.values[c] for c in columns]).T

    @cached_property
    def aspects(self) -> dict[int, str]:
        """'plan' and 'actual' for 'Cut plan, Cut actual, Weld plan, Weld actual'."""
        words = {c: re.split("[ _]+", self.names[c]) for c in self.numeric if self.names[c]}
        for cut in (-1, 1):
            pairs = {
                c: (" ".join(w[:cut]), " ".join(w[cut:])) if w[1:] else (w[0], "")
                for c, w in words.items()
            }
            sides = [Counter(pair[side] for pair in pairs.values()) for side in (0, 1)]
            grid = {c: p for c, p in pairs.items() if sides[0][p[0]] > 1 and sides[1][p[1]] > 1}
            if len(grid) > 3 and not any(x.isdecimal() for pair in grid.values() for x in pair):
                said = [sum(role_of(x) in (Role.TIME, Role.DOUBTFUL) for x in s) for s in sides]
                side = int((said[1], -len(sides[1])) >= (said[0], -len(sides[0])))
                return {c: pair[side] for c, pair in grid.items()}
        return {}


def _title(columns: Columns, c: int) -> Iterator[Evidence]:
    title, name, role = columns.table.titles[c], columns.names[c], columns.roles[c]
    if labels.is_rate(title):
        yield Evidence(doubt.BALANCES, "its title gives a rate, which must be made a time first")
    elif re.search(r"(?<!\d)(?<!\d )%", title):
        yield Evidence(doubt.ALL_BUT_REFUTES, "its title says per cent")
    elif len(columns.generic) > 1 and re.fullmatch(r"[drw]_?[ij]?", title):
        yield Evidence(doubt.REFUTES, "papers write dates and weights so")
    elif role in _NOT_TIMES:
        is_known, is_word = labels.is_known(name), len(labels.tokens(title)) == 1
        if is_known and not (is_word and role is Role.OTHER and not labels.is_due(name)):
            yield Evidence(doubt.REFUTES, "its title names something else")
        else:
            weight = doubt.ALL_BUT_REFUTES if is_known else doubt.OUTWEIGHS
            yield Evidence(weight, "a word of its title names something else")
            if columns.rivals and columns.rivals[0] < c < columns.rivals[-1]:
                yield Evidence(doubt.SUPPORTS, "it stands between machines")
    elif role in (Role.DOUBTFUL, Role.MACHINE, Role.STEP) and columns.beside(c):
        weight = doubt.OUTWEIGHS if c in columns.aspects else doubt.BALANCES
        yield Evidence(weight, "its title may name a set-up, a date or a number")
    elif c in columns.generic or labels.is_process(name):
        yield hint(doubt.SUPPORTS, "its title names a machine or a process")
    if labels.is_for_many(title):
        yield hint(doubt.INSISTS, "its times are for many pieces")


def _other_titles(columns: Columns, c: int) -> Iterator[Evidence]:
    others, role = columns.beside(c), columns.roles[c]
    if columns.names[c] and columns.names.index(columns.names[c]) < c:
        yield hint(doubt.INSISTS, "an earlier column has the same title")
    if c not in columns.rivals or c in columns.generic or len(others) < 2 or role is Role.DOUBTFUL:
        return
    named = sum(columns.roles[other] is Role.ONE_MACHINE for other in others)
    marks = [re.findall(r"[(\[]\D{1,5}[)\]]|[°€$£²³Ø]", columns.names[k]) for k in (c, *others)]
    if role is Role.TIME and named > 1 and c not in columns.aspects:
        yield Evidence(doubt.BALANCES, "its title says only that it is a time")
    elif role is Role.UNKNOWN and len(columns.generic) >= max(2, len(others) - 2):
        yield Evidence(doubt.BALANCES, "the other machines are numbered")
    elif not columns.units[c] and 2 * sum(bool(columns.units[o]) for o in others) >= len(others):
        yield hint(doubt.PLAIN, "the other titles have a unit of time")
    elif (
        marks.count(marks[0]) <= len(others) / 2
        and (marks[0] or role is Role.UNKNOWN)
        and not columns.units[c]
    ):
        yield hint(doubt.STRONG, "its title seems to have another unit than the others")
    elif role is Role.UNKNOWN and named == len(others) and not others[0] < c < others[-1]:
        yield hint(doubt.FAINT, "the other titles name processes")


def _headings(columns: Columns, c: int) -> Iterator[Evidence]:
    """A heading above several titles, or a word that several share, tells them from the rest."""
    groups = columns.groups
    if c in columns.aspects and columns.roles[c] in (Role.UNKNOWN, Role.ONE_MACHINE, Role.TIME):
        aspects = [
            a for a in columns.aspects.values() if role_of(a) not in (Role.DOUBTFUL, *_NOT_TIMES)
        ]
        if aspects and columns.aspects[c] != max(aspects, key=lambda a: role_of(a) is Role.TIME):
            yield hint(doubt.INSISTS, "each machine has several columns")
    elif (
        c in columns.rivals
        and c not in columns.aspects
        and groups[c]
        and len(set(groups.values())) > 1
    ):
        is_rival = not labels.is_timed(groups[c]) and any(map(labels.is_timed, groups.values()))
        heading = f"it stands under {quoted(groups[c])}"
        if role_of(groups[c]) in (Role.OTHER, Role.DOUBTFUL) and (
            is_rival or labels.is_known(groups[c])
        ):
            yield Evidence(doubt.OUTWEIGHS, heading)
        elif is_rival:
            yield hint(doubt.STRONG, heading)


def _place(columns: Columns, c: int) -> Iterator[Evidence]:
    table, start = columns.table, (columns.rivals or [c])[0]
    if table.column_numbers[c] in table.hidden_columns:
        yield hint(doubt.INSISTS, "it is hidden")
    gap = max((gap for gap in columns.gaps if start < gap < c), default=None)
    texts = [k for k in columns.texts if (gap or 0) < k < c]
    if gap is not None and table.headed and not table.titles[c]:
        yield Evidence(doubt.REFUTES, "it stands aside, under no title")
    elif gap is not None and table.headed and table.titles[c] in table.titles[:gap]:
        yield Evidence(doubt.BALANCES, "two tables stand side by side")
    elif gap is not None and texts:
        other = f"it belongs to another table, from {table.column_name(texts[0])}"
        yield Evidence(doubt.ALL_BUT_REFUTES, other)
    elif gap is not None:
        yield hint(doubt.PLAIN, "an empty column parts it from the others")
    elif len(block := columns.beside(c)) > 1 and not block[0] < c < block[-1]:
        between = range(c + 1, block[0]) if c < block[0] else range(block[-1] + 1, c)
        if any(k in between for k in columns.texts):
            yield hint(doubt.PLAIN, "text parts it from the others")


def _job_numbers(columns: Columns, c: int) -> Iterator[Evidence]:
    table, title, others = columns.table, columns.table.titles[c], columns.beside(c)
    is_named = columns.roles[c] is Role.ONE_MACHINE or c in columns.generic or columns.units[c]
    if c not in columns.rivals[:1] or not others or is_named:
        return
    cells = table.columns[c]
    cells = cells[:-1] if len(cells) > 1 and not is_time(cells[-1]) else cells
    is_first = not any(map(any, table.columns[:c]))
    distinct = len(set(cells)) == len(cells) and None not in map(whole_number, cells)
    untitled = table.headed and (not title or title.startswith("Unnamed: "))
    generic = len(others) > 1 and others == columns.generic
    corner = columns.roles[c] in (Role.MACHINE, Role.STEP) or (generic and distinct)
    own = columns.values[c]
    if (untitled and distinct) or (is_first and (untitled or corner)):
        yield Evidence(doubt.REFUTES, "it has job numbers, in the table's corner")
    elif looks_like_identifiers(cells) and (is_first or len(cells) > 5):
        yield Evidence(doubt.REFUTES, "it has job numbers, which count up")
    elif distinct and len(own) > 1:
        long = len(set(map(len, cells))) == 1 and own.min() >= max(
            1000, 10 * columns.matrix(others).max()
        )
        rising = len(own) > 6 and all(a < b for a, b in pairwise(own))
        if long or (is_first and (rising or (len(own) == 3 and is_serial(cells)))):
            yield Evidence(doubt.BALANCES, "it has times or job numbers")


def _formulas(columns: Columns, c: int) -> Iterator[Evidence]:
    filled = list(filter(None, columns.table.columns[c][:SAMPLE]))
    firsts = (columns.table.columns[k][0] for k in columns.rivals)
    if filled and len(columns.beside(c)) > 1 and all(map(is_sum_formula, filled)):
        yield Evidence(doubt.REFUTES, "its formulas add up other cells")
    elif filled and all(type(cell) is Aggregate for cell in filled):
        yield hint(doubt.STRONG, "its formulas sum up other cells")
    elif (
        filled
        and type(filled[0]) is Measured
        and not all(type(cell) is Measured for cell in firsts)
    ):
        yield hint(doubt.STRONG, "its number format shows another unit")


def _values(columns: Columns, c: int) -> Iterator[Evidence]:
    table, own, others = columns.table, columns.values[c], columns.beside(c)
    if not others or c in columns.generic or not (table.headed or columns.texts):
        return
    gaps = [table.columns[k][:SAMPLE].count("") for k in (c, *others)]
    if gaps[0] and not any(gaps[1:]) and columns.roles[c] is Role.UNKNOWN and len(others) > 1:
        yield hint(doubt.FAINT, "only it has empty cells")
    clocks = [k for k in (c, *others) if ":" in table.columns[k][0]]
    if clocks == [c] and len(others) > 1 and not any(columns.units) and not table.unit:
        if all(table.columns[k][0][-1:].isdecimal() for k in others):
            yield Evidence(doubt.ALL_BUT_REFUTES, "only it is written as a time of day")
    else:
        yield from islice(differences(own, columns.matrix(others[:12])), 1)


def _sums(columns: Columns, c: int) -> Iterator[Evidence]:
    own, role = columns.values[c], columns.roles[c]
    if role is Role.ONE_MACHINE or c in columns.generic:
        return
    rivals = [k for k in columns.rivals if k != c]
    if rivals[40:] and rivals[20] < c < rivals[-20]:
        return
    counts = [k for k in columns.numeric if columns.roles[k] is Role.QUANTITY]
    before, after = [k for k in rivals if k < c], [k for k in rivals if k > c]
    for run in (rivals, before, before[1:], before[2:], before[:-1], after, after[1:], after[:-1]):
        parts = columns.matrix(run).T
        by_count = parts.sum(axis=0) * columns.values[counts[0]] if counts and run else None
        if len(run) > 1 and (what := summaries(own, parts, by_count)):
            is_suspect = (columns.table.headed and not columns.names[c]) or role is not Role.UNKNOWN
            kinds = len(set(own))
            if what.startswith("sum") and (kinds > 2 + (run != rivals) or is_suspect):
                yield Evidence(doubt.REFUTES, f"it is the {what} of other columns")
            elif kinds > 1:
                yield hint(doubt.STRONG, f"it is the {what} of other columns")
            return


_EVIDENCE = (_title, _other_titles, _headings, _place, _job_numbers, _formulas, _sums, _values)


def judge_columns(columns: Columns) -> dict[int, Verdict]:
    """For each column of numbers. What is clearly no machine is no measure for the others."""
    verdicts: dict[int, Verdict] = {}
    while True:
        for c in columns.rivals if verdicts else columns.numeric:
            verdicts[c] = weigh(piece for source in _EVIDENCE for piece in source(columns, c))
        gone = [c for c in columns.rivals if verdicts[c].score < 0]
        if not gone:
            return verdicts
        columns.rivals = [c for c in columns.rivals if c not in gone]
