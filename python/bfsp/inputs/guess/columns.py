"""Is this column a machine? The evidence of its title, its values and its neighbours."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np

from bfsp.basics.patterns import regex
from bfsp.basics.text import quoted
from bfsp.inputs.cells import columns as plain
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Measured, Table
from bfsp.inputs.cells.times import converted, is_date, is_time, whole_number
from bfsp.inputs.guess import weighing
from bfsp.inputs.guess.signs import Signs, column_differences, formulas, is_unlike, sums_up

_NOT_TIMES = (Role.JOB, Role.SEQUENCE, Role.QUANTITY, Role.TOTAL, Role.OTHER, Role.INSTANCE)
_SIZE = regex(r"[\d.,]+ ?([%€$£]|kg|[cm]m|pcs)")


class Column:
    """Of a table with one row for each job."""

    def __init__(self, table: Table, index: int, name: str, unit: str, usual_unit: str) -> None:
        self.table, self.index, self.name, self.unit = table, index, name, unit
        self.title, self.cells = table.titles[index], table.columns[index][: plain.SAMPLE]
        self.role, self.share = role_of(name), plain.share_of_times(table.columns[index])
        self.group = table.groups.get(table.column_numbers[index], "")
        self.is_generic = self.role not in _NOT_TIMES and labels.is_generic_machine(name)
        self.values = converted(plain.rough_values(table, [index])[:, 0], unit, usual_unit)
        self.aspect = ""
        """'plan' among 'Cut plan, Cut actual, Weld plan, Weld actual'."""

    @property
    def is_free(self) -> bool:
        """Its title doesn't speak against it."""
        return self.role not in _NOT_TIMES

    def is_numeric(self, first: int, last: int) -> bool:
        """Or must be, as a machine whose times are spoilt. `first` and `last` do have times."""
        at, is_machine = self.index, self.role is Role.ONE_MACHINE
        if self.share is None:
            return self.is_free and bool(self.name) and (is_machine or first < at < last)
        if self.share >= 0.5:
            return not all(re.fullmatch(r"20\d\d[01]\d[0-3]\d", cell) for cell in self.cells)
        if is_machine:
            return bool(at or self.share or self.is_generic)
        odd = [
            x for x in self.cells if x[:1].isdecimal() and not (is_date(x) or _SIZE.fullmatch(x))
        ]
        return self.is_free and at > first and (self.share > 0 or 2 * len(odd) > len(self.cells))

    def stands_out(self, others: list["Column"]) -> bool:
        return is_unlike(self.values, np.array([other.values for other in others[:12]]))

    def is_within(self, others: list["Column"]) -> bool:
        return bool(others) and others[0].index < self.index < others[-1].index

    def is_like(self, others: list["Column"]) -> bool:
        """It stands between them, or beside them with values as mixed as theirs."""
        if self.is_within(others):
            return True
        is_beside = self.index > 0 and any(abs(o.index - self.index) == 1 for o in others)
        steps = np.diff(self.values)
        is_mixed = steps.min(initial=0) < 0 < steps.max(initial=0) and bool(
            (self.values % 10).any()
        )
        is_numbering = self.values.max() <= len(self.values)
        return is_beside and is_mixed and not is_numbering and not self.stands_out(others)


def _title(column: Column, others: list[Column]) -> Signs:
    title, name, role = column.title, column.name, column.role
    if labels.is_rate(title) and column.is_free:
        yield weighing.BALANCES("its title gives a rate, which is no time")
    elif re.search(r"(?<!\d)(?<!\d )%", title):
        yield weighing.ALL_BUT_REFUTES("its title says per cent")
    elif re.fullmatch(r"[drw]_?[ij]?", title) and sum(o.is_generic for o in others) > 1:
        yield weighing.REFUTES("papers write dates and weights so")
    elif not column.is_free:
        is_known, is_word = labels.is_known(name), len(labels.tokens(title)) == 1
        # 'Weight' may be a station, and 'Index' a make of lathes.
        may_be_machine = role is Role.OTHER or (role is Role.JOB and column.is_like(others))
        if is_known and not (is_word and may_be_machine and not labels.is_due(name)):
            yield weighing.REFUTES("its title names something else")
        else:
            weight = weighing.ALL_BUT_REFUTES if is_known else weighing.OUTWEIGHS
            yield weight("a word of its title names something else")
            if column.is_within(others):
                yield weighing.SUPPORTS("it stands between machines")
            elif others and is_known and column.stands_out(others):
                yield weighing.PLAIN("its values stand out")
    elif role in (Role.DOUBTFUL, Role.MACHINE, Role.STEP) and others:
        weight = weighing.OUTWEIGHS if column.aspect else weighing.BALANCES
        yield weight("its title may name a set-up, a date or a number")
    elif name and any(o.name == name and o.index < column.index for o in others):
        yield weighing.PLAIN("an earlier column has the same title")
    elif column.is_generic or (labels.is_process(name) and not column.aspect):
        yield weighing.REASSURES("its title names a machine or a process")


def _other_titles(column: Column, others: list[Column]) -> Signs:
    if not column.is_free or column.is_generic or len(others) < 2 or column.role is Role.DOUBTFUL:
        return
    named, is_unknown = sum(o.role is Role.ONE_MACHINE for o in others), column.role is Role.UNKNOWN
    own, *marks = (re.findall(r"[(\[]\D{1,5}[)\]]|[°€$£²³Ø]", c.name) for c in (column, *others))
    if column.role is Role.TIME and named > 1 and not column.aspect:
        yield weighing.BALANCES("its title says only that it is a time")
    elif is_unknown and sum(o.is_generic for o in others) >= max(2, len(others) - 2):
        yield weighing.BALANCES("the other machines are numbered")
    elif column.unit:
        return
    elif own and 2 * marks.count(own) + 2 <= len(others):
        weight = weighing.INSISTS if re.fullmatch(r".|.[a-ln-z]{1,2}.", own[0]) else weighing.STRONG
        yield weight("its title seems to have another unit than the others")
    elif 2 * sum(bool(o.unit) for o in others) >= len(others) or (all(marks) and not own):
        yield weighing.PLAIN("the other titles have a unit")
    elif is_unknown and named == len(others) and not column.is_within(others):
        is_short = column.name.isupper() and not any(other.name.isupper() for other in others)
        kinds = min(len(set(other.cells)) for other in others)
        has_few = column.index < others[0].index and 2 * len(set(column.cells)) < kinds
        if (is_short or has_few or column.stands_out(others)) and not labels.is_doer(column.name):
            yield weighing.PLAIN("only its title names no process, and it is unlike the others")


def _headings(column: Column, others: list[Column]) -> Signs:
    """A heading above several titles, or a word that several share, tells them from the rest."""
    group, role = column.group, role_of(column.group)
    kin = [c for c in (column, *others) if c.aspect and c.is_free and c.role is not Role.DOUBTFUL]
    if column in kin:
        timed = max(kin, key=lambda c: (role_of(c.aspect) is Role.TIME, -c.index))
        if column.aspect != timed.aspect:
            yield (weighing.INSISTS if group else weighing.STRONG)(
                "each machine has several columns"
            )
    elif column.is_free and group and not column.aspect and any(o.group != group for o in others):
        is_rival = not labels.is_timed(group) and any(labels.is_timed(o.group) for o in others)
        if role in (Role.OTHER, Role.DOUBTFUL) and (is_rival or labels.is_known(group)):
            yield weighing.OUTWEIGHS(f"it stands under {quoted(group)}")
        elif is_rival:
            yield weighing.STRONG(f"it stands under {quoted(group)}")


def _place(column: Column, others: list[Column]) -> Signs:
    table, at = column.table, column.index
    if table.column_numbers[at] in table.hidden_columns:
        yield weighing.STRONG("it is hidden")
    if not others:
        return
    numbers_jobs = not others[0].index and plain.looks_like_identifiers(others[0].cells)
    start = others[1].index if numbers_jobs and others[1:] else others[0].index
    empty = (k for k in range(start, at)[-50:] if not (table.titles[k] or any(table.columns[k])))
    gap = max(empty, default=0)
    between = range(gap or others[-1].index + 1, at) if start < at else range(at + 1, start)
    texts = [
        k for k in between[:50] if plain.is_text(table.columns[k]) and any(table.columns[k][:-1])
    ]
    if gap and table.headed and not column.title:
        yield weighing.REFUTES("it stands aside, under no title")
    elif gap and table.headed and column.title in table.titles[:gap]:
        yield weighing.BALANCES("two tables stand side by side")
    elif gap and texts:
        if "" in column.cells:
            yield weighing.FAINT("it has empty cells")
        yield weighing.ALL_BUT_REFUTES(
            f"it is of another table, from {table.column_name(texts[0])}"
        )
    elif gap or (texts and others[1:]):
        yield weighing.PLAIN(f"{'an empty column' if gap else 'text'} parts it from the others")


def _job_numbers(column: Column, others: list[Column]) -> Signs:
    is_named = column.role is Role.ONE_MACHINE or column.is_generic or column.unit
    if is_named or not column.is_free or not others or others[0].index < column.index:
        return
    table, own, cells = column.table, column.values, column.table.columns[column.index]
    cells = cells[:-1] if len(cells) > 1 and not is_time(cells[-1]) else cells
    is_first = not any(map(any, table.columns[: column.index]))
    distinct = len(set(cells)) == len(cells) and None not in map(whole_number, cells)
    untitled = table.headed and (not column.title or column.title.startswith("Unnamed: "))
    generic = distinct and len(others) > 1 and all(o.is_generic for o in others)
    corner = untitled or generic or column.role in (Role.MACHINE, Role.STEP)
    if (untitled and distinct) or (is_first and corner):
        yield weighing.REFUTES("it has job numbers, in the table's corner")
    elif plain.looks_like_identifiers(cells) and (is_first or len(cells) > 5):
        yield weighing.REFUTES("it has job numbers, which count up")
    elif distinct and len(own) > 1:
        least = max(1000, *(10 * o.values.max() for o in others))
        rising = (np.diff(own) > 0).all() if len(own) > 6 else cells[2:] and plain.is_serial(cells)
        if (is_first and rising) or (len(set(map(len, cells))) == 1 and own.min() >= least):
            yield weighing.BALANCES("it has times or job numbers")


def _cells(column: Column, others: list[Column]) -> Signs:
    cells, table = column.cells, column.table
    yield from formulas(list(filter(None, cells))) if others[1:] else ()
    if type(cells[0]) is Measured and not all(type(o.cells[0]) is Measured for o in others):
        yield weighing.STRONG("its number format shows another unit")
    if not others or column.is_generic or column.share is None:
        return
    has_units = table.unit or any(c.unit or c.cells[0][-1:].isalpha() for c in (column, *others))
    if ":" in cells[0] and others[1:] and not any(":" in o.cells[0] for o in others):
        if not has_units:
            yield weighing.ALL_BUT_REFUTES("only it is written as a time of day")
    elif column.title if table.headed else any(map(plain.is_text, table.columns[:2])):
        yield from column_differences(column.values, np.array([o.values for o in others[:12]]))


def _emptiness(column: Column, others: list[Column]) -> Signs:
    """Such as 'Finish', which waits for the result. Beside machines, its times may be lost."""
    if column.share is not None or column.is_generic:
        return
    timed = [other for other in others if other.share is not None]
    if not (column.is_within(timed) or any(abs(o.index - column.index) == 1 for o in timed)):
        yield weighing.REFUTES("it is empty")
    elif not labels.is_process(column.name) or labels.fold(column.name) == "finish":
        yield weighing.ALL_BUT_REFUTES("it is empty")


def _sums(column: Column, others: list[Column]) -> Signs:
    if column.role is Role.ONE_MACHINE or column.is_generic or column.is_within(others[20:-20]):
        return
    table, at = column.table, sum(other.index < column.index for other in others)
    counts = plain.rough_quantities(table, slice(plain.SAMPLE))
    is_marked = (table.headed and not column.name) or column.role is not Role.UNKNOWN
    before, after = others[:at], others[at:]
    for run in (others, before, before[1:], before[2:], before[:-1], after, after[1:], after[:-1]):
        if run[1:] and (run is others or len(set(column.values)) > 3 or is_marked):
            parts = np.array([other.values for other in run])
            yield from sums_up(
                column.values, parts, parts.sum(axis=0) * counts, is_marked=is_marked
            )


_EVIDENCE = (_title, _other_titles, _headings, _place, _job_numbers, _cells, _emptiness, _sums)


def _find_aspects(columns: list[Column]) -> None:
    words = {column: re.split("[ _]+", column.name) for column in columns if column.name}
    for cut in (-1, 1):
        cuts = {c: cut if own[1:] else 1 for c, own in words.items()}
        pairs = {c: (" ".join(words[c][:k]), " ".join(words[c][k:])) for c, k in cuts.items()}
        sides = [Counter(pair[side] for pair in pairs.values()) for side in (0, 1)]
        grid = {c: p for c, p in pairs.items() if sides[0][p[0]] > 1 and sides[1][p[1]] > 1}
        if len(grid) > 3 and not any(x.isdecimal() for pair in grid.values() for x in pair):
            said = [sum(role_of(x) in (Role.TIME, Role.DOUBTFUL) for x in s) for s in sides]
            side = (said[1], -len(sides[1])) >= (said[0], -len(sides[0]))
            for column, pair in grid.items():
                is_other = role_of(pair[side]) in (*_NOT_TIMES, Role.DOUBTFUL)
                column.aspect, column.role = pair[side], role_of(pair[side == is_other])
            return


def _free_statistics(columns: list[Column]) -> None:
    """'Mean saw time' is a machine's time, unless a plainer column has that too."""
    plain = [column for column in columns if column.is_free and column.share]
    taken, chosen = {word for column in plain for word in labels.tokens(column.name)}, ""
    for column in columns:
        word, rest = labels.split_statistic(column.name)
        is_own = not (labels.is_known(rest) or taken.intersection(labels.tokens(rest)))
        if (
            word
            and rest
            and chosen in ("", word)
            and (not plain or (is_own and role_of(rest) is Role.ONE_MACHINE))
        ):
            column.role, chosen = role_of(rest), word


def judge_columns(table: Table, taken: Collection[int | None]) -> dict[int, weighing.Weighing]:
    """For each column of numbers. What is likely no machine is no measure for the others."""
    names, units = labels.names_and_units(table.titles)
    usual = max(filter(None, units), key=units.count, default="")
    columns = [Column(table, c, names[c], units[c], usual) for c in range(table.width)]
    _free_statistics([c for c in columns if c.index not in taken and (c.share or 0) >= 0.5])
    timed = [c.index for c in columns if c.is_free and (c.share or 0) >= 0.5] or [table.width]
    columns = [c for c in columns if c.index not in taken and c.is_numeric(timed[0], timed[-1])]
    _find_aspects(columns)
    verdicts, rivals = {}, [column for column in columns if column.is_free]
    while True:
        for k, column in enumerate(columns):
            # Of very many, the nearest and the outermost tell enough.
            middle = rivals[100:-100][max(k - 105, 0) : max(k - 95, 0)]
            some = rivals[:100] + middle + rivals[100:][-100:]
            others = [other for other in some if other is not column]
            verdicts[column.index] = weighing.weigh(
                e for of in _EVIDENCE for e in of(column, others)
            )
        columns = [column for column in rivals if verdicts[column.index].holds]
        if columns == rivals:
            return verdicts
        rivals = columns
