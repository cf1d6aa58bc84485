# ruff: noqa: RUF001
"""Sheets as they come out of a plant, with known answers and titles that are in no word list.

    python fuzz/plants.py --cases 10000

A sheet is clean, or has one to three traps. A wrong reading without a warning is a silent misread.
The exit code is 1 if there is one, or if more than 5% of the clean sheets get a warning.
"""

import argparse
import csv
import io
import re
import shlex
import sys
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random
from typing import Any

from openpyxl import Workbook

import bfsp

_PROCESSES = ["Cut", "Bend", "Weld", "Grind", "Wash", "Paint", "Dry", "Pack"]
_MAKES = """Trumpf, Amada, Kuka, Gema, Eisenmann, Mazak, Haas VF2, Okuma, DMG Mori, Bystronic,
Homag, Engel, Arburg, Krones, Fanuc, ABB, Heller, Salvagnini, Nabertherm, Rösler, Zeiss, Dürr"""
_SHOPS = """Saw, Laser, Press brake, Mill, Drill, Deburr, Tumble, Spot weld, Blast, Wash, Mask,
Spray, Oven, Autoclave, Quench, Hone, Galvanise, Assembly, Test, Pack"""
Row = list[Any]


def _words(rng: Random, count: int) -> list[str]:
    """Made up, in one of three scripts."""
    starts, ends = rng.choice(
        [("bgkvz", "aou"), ("bgkvz", "aou"), ("бгквз", "аоу"), ("βγκζ", "αου")]
    )
    words: dict[str, None] = {}
    while len(words) < count:
        words["".join(rng.choice(starts) + rng.choice(ends) for _ in range(3)).title()] = None
    return list(words)


@dataclass
class Plant:
    """A sheet in the making, and the times that it stands for."""

    rng: Random
    times: list[list[float]]
    names: list[str]
    machines: list[str]
    header: Row = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)
    hidden: Row | None = None
    traps: list[str] = field(default_factory=list)

    def word(self) -> str:
        return _words(self.rng, 1)[0] + "x"

    def add_column(self, values: Row) -> None:
        place = self.rng.choice([1, len(self.header)])
        self.header.insert(place, self.word())
        for row, value in zip(self.rows, values, strict=True):
            row.insert(place, value)

    def row_of(self, label: str, values: Row) -> Row:
        cells = dict(zip(self.machines, values, strict=True))
        return [label, *(cells.get(title, "") for title in self.header[1:])]


def _sums(times: list[list[float]]) -> Row:
    return [round(sum(column), 1) for column in zip(*times, strict=True)]


def codes(plant: Plant) -> None:
    plant.add_column([plant.rng.choice([9010, 7016, 9005, 3020, 5015]) for _ in plant.rows])


def counts(plant: Plant) -> None:
    """Such as crews. Among quick machines, nothing could tell them from one more."""
    if min(_sums(plant.times)) > 8 * len(plant.times):
        plant.add_column([plant.rng.choice([1, 1, 2, 3]) for _ in plant.rows])


def dates(plant: Plant) -> None:
    """Due dates as working time. Below 100, they could be a slow machine's times."""
    load = max(_sums(plant.times))
    due = [round(2 * sum(job) + plant.rng.random() * load) for job in plant.times]
    if min(due) >= 100:
        plant.add_column(due)


def flags(plant: Plant) -> None:
    plant.add_column([(k + 1) % 2 for k in range(len(plant.rows))])


def clock(plant: Plant) -> None:
    plant.add_column([f"{plant.rng.randint(6, 18)}:30" for _ in plant.rows])


def row_totals(plant: Plant) -> None:
    plant.add_column([round(sum(job), 1) for job in plant.times])


def subtotals(plant: Plant) -> None:
    is_pivot, rows, start = plant.rng.random() < 0.5, [], 0
    while start < len(plant.times):
        end = start + plant.rng.randint(1 + (not start), 4)
        group = plant.rows[start:end]
        total = plant.row_of(plant.word(), _sums(plant.times[start:end]))
        rows += [total, *group] if is_pivot else [*group, total]
        start = end
    plant.rows = rows + plant.rows[len(plant.times) :]


def grand_total(plant: Plant) -> None:
    plant.rows.append(plant.row_of(plant.word(), _sums(plant.times)))


def machine_facts(plant: Plant) -> None:
    choices = plant.rng.choice([[480, 450, 960], [1, 1, 2, 3], [0, 1, 2]])
    row = plant.row_of(plant.word(), [plant.rng.choice(choices) for _ in plant.machines])
    plant.rows.insert(plant.rng.choice([0, len(plant.rows)]), row)


def second_table(plant: Plant) -> None:
    more = [plant.row_of(plant.word(), job[::-1]) for job in plant.times[:3]]
    plant.rows += [[], [plant.word()], *more]


def filtered(plant: Plant) -> None:
    plant.hidden = plant.row_of(plant.word(), plant.times[0][::-1])
    plant.rows.insert(2, plant.hidden)


def side_table(plant: Plant) -> None:
    plant.header += ["", plant.word(), plant.word(), plant.word()]
    for row in plant.rows[:3]:
        row += [""] * (len(plant.header) - 3 - len(row))
        row += [plant.word(), plant.rng.randint(5, 40), plant.rng.randint(5, 40)]
    plant.rows = [
        row + [""] * (len(plant.header) - len(row)) if row[1:] else row for row in plant.rows
    ]


def two_aspects(plant: Plant) -> None:
    """Each machine's heading is merged over two columns, of which one has the times."""
    aspects, upper = [plant.word(), plant.word()], [plant.header[0]]
    upper += [cell for machine in plant.machines for cell in (machine, "")]
    plant.above.append(upper)
    plant.header = ["", *aspects * len(plant.machines)]
    plant.rows = [
        [row[0], *(x for t in row[1:] for x in (t, t + plant.rng.randint(0, 5)))]
        for row in plant.rows
    ]


def steps(plant: Plant) -> None:
    count = len(plant.machines)
    plant.add_column([10 * (k % count + 1) for k in range(len(plant.rows))])
    place = plant.header.index("machine")
    plant.rows.sort(key=lambda row: (plant.names.index(row[0]), row[place]))


def set_ups(plant: Plant) -> None:
    plant.add_column([plant.rng.choice([5, 10, 15, 30]) for _ in plant.rows])


def lot_sizes(plant: Plant) -> None:
    sizes = [k % 3 + 1 for k in range(len(plant.times))]
    of_job = dict(zip(plant.names, sizes, strict=True))
    plant.add_column([of_job[row[0]] for row in plant.rows])
    plant.times = [job for job, size in zip(plant.times, sizes, strict=True) for _ in range(size)]


def job_totals(plant: Plant) -> None:
    place = plant.header.index("time")
    for name in plant.names:
        own = [k for k, row in enumerate(plant.rows) if row[0] == name]
        total: Row = [f"{name} {plant.word()}", *[""] * (len(plant.header) - 1)]
        total[place] = round(sum(plant.rows[k][place] for k in own), 1)
        plant.rows.insert(own[-1] + 1, total)


Trap = Callable[[Plant], None]
# In the order in which they can be applied.
_WIDE: list[Trap] = [codes, counts, dates, flags, clock, row_totals, subtotals, grand_total]
_WIDE += [machine_facts, filtered, second_table, side_table]
_LONG: list[Trap] = [steps, set_ups, lot_sizes, job_totals]


def _machine_times(rng: Random, jobs: int, digits: int | None, *, is_oven: bool) -> list[float]:
    """Real machines differ: in their means, from 3 to 90, and in how their times vary."""
    if is_oven:
        programmes = rng.choice([(30, 45, 60), (20, 40, 60), (60, 75, 90), (25, 35, 50)])
        return rng.choices(programmes, k=jobs)
    mean = rng.choice([rng.uniform(3, 90), 3 * 30 ** rng.random()])
    spread = rng.choice([0.05, 0.2, 0.3, 0.4])
    return [round(max(rng.gauss(mean, spread * mean), 1), digits) for _ in range(jobs)]


def _titles(rng: Random, count: int) -> list[str]:
    makes, shops = (rng.sample(re.split(r",\s", names), count) for names in (_MAKES, _SHOPS))
    return rng.choice([_words(rng, count), makes, shops, _PROCESSES[:count]])


def random_plant(rng: Random) -> Plant:
    jobs, count = rng.randint(4, 30), rng.randint(2, 8)
    jobs, digits = max(jobs, count + 1), rng.choice([None, None, 1])
    oven = rng.randrange(2 * count)
    columns = [_machine_times(rng, jobs, digits, is_oven=k == oven) for k in range(count)]
    times = [list(job) for job in zip(*columns, strict=True)]
    names = rng.choice([_words(rng, jobs), [f"{700100 + 3 * k}-A" for k in range(jobs)]])
    machines = _titles(rng, count)
    plant = Plant(rng, times, names, machines)
    is_long, is_clean = rng.random() < 0.3, rng.random() < 0.35
    kinds = _LONG if is_long else [two_aspects] if rng.random() < 0.05 else _WIDE
    chosen = [] if is_clean else rng.sample(kinds, min(len(kinds), rng.randint(1, 3)))
    if is_long:
        plant.header = [plant.word(), "machine", "time"]
        pairs = zip(names, times, strict=True)
        plant.rows = [[n, *cells] for n, job in pairs for cells in zip(machines, job, strict=True)]
    else:
        plant.header = [plant.word(), *machines]
        plant.rows = [[name, *job] for name, job in zip(names, times, strict=True)]
    if rng.random() < 0.3:
        plant.above = [[f"{plant.word()} 42"], []]
    for trap in (kind for kind in kinds if kind in chosen):
        trap(plant)
        plant.traps.append(trap.__name__)
    plant.header = [plant.word() if t in ("machine", "time") else t for t in plant.header]
    return plant


def as_file(plant: Plant) -> bytes:
    rows = [*plant.above, plant.header, *plant.rows]
    if plant.hidden is None and plant.rng.random() < 0.95:
        delimiter, text = plant.rng.choice(",;\t"), io.StringIO()
        mark = "," if delimiter == ";" else "."
        cells = ([str(c).replace(".", mark) for c in row] for row in rows)
        csv.writer(text, delimiter=delimiter).writerows(cells)
        return text.getvalue().encode()
    book, file = Workbook(), io.BytesIO()
    for number, row in enumerate(rows, 1):
        book.worksheets[0].append([None if cell == "" else cell for cell in row])
        if plant.hidden and row[:1] == plant.hidden[:1]:
            book.worksheets[0].row_dimensions[number].hidden = True
    book.save(file)
    return file.getvalue()


def suggested(message: str) -> list[dict[str, str]]:
    """The flags in a message, as a shell would pass them."""
    flag = r"""--(?:columns|skip|keep|rows|quantity) (?:"[^"]*"|[^\s"]+) +"""
    answers = map(shlex.split, re.findall(rf"((?:{flag})+)if ", message))
    return [{key[2:]: value for key, value in zip(w[::2], w[1::2], strict=True)} for w in answers]


def can_be_settled(plant: Plant, data: bytes) -> bool:
    """Whether pasting the flags that the messages suggest leads to the right times, in quiet."""
    pending: list[dict[str, Any]] = [{}]
    for options in pending:
        try:
            line = bfsp.read(io.BytesIO(data), **options)
        except bfsp.InputError as error:
            message = str(error)
        else:
            if not line.warnings and line.times.tolist() == plant.times:
                return True
            message = line.warnings[0] if line.warnings else ""
        more = [options | flag for flag in suggested(message)]
        pending += [other for other in more if other not in pending and len(pending) < 40]
    return False


def outcome(plant: Plant, data: bytes) -> str:
    try:
        line = bfsp.read(io.BytesIO(data))
    except bfsp.InputError:
        return "refused"
    is_right = line.times.tolist() == plant.times
    if line.warnings:
        return "right, with a warning" if is_right else "wrong, with a warning"
    return "right" if is_right else "silent misread"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--settle", action="store_true", help="try the suggested flags too")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", bfsp.InputWarning)
    clean, trapped = Counter[str](), Counter[str]()
    settled = Counter[bool]()
    for case in range(arguments.first, arguments.first + arguments.cases):
        plant = random_plant(Random(f"plant {case}"))
        found = outcome(plant, data := as_file(plant))
        (trapped if plant.traps else clean)[found] += 1
        if arguments.settle and found != "right":
            settled[can_be_settled(plant, data)] += 1
        if found == "silent misread":
            print(f"case {case}: a silent misread, with {', '.join(plant.traps) or 'no trap'}")
    print(f"clean: {dict(clean.most_common())}\nwith traps: {dict(trapped.most_common())}")
    if arguments.settle:
        print(f"put right by pasting the suggested flags: {settled[True]} of {settled.total()}")
    sys.exit(bool((clean + trapped)["silent misread"]) or clean["right"] < 0.95 * clean.total())


if __name__ == "__main__":
    main()
