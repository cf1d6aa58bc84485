"""Tables without titles: a matrix of times, and rows of `machine time` pairs."""

from collections.abc import Iterable, Sequence

from bfsp.basics.doubts import Answer, Doubt, Keywords, OpenDoubtError
from bfsp.basics.errors import InputError
from bfsp.inputs.cells.flags import column_items, find_columns
from bfsp.inputs.cells.labels import pattern_of
from bfsp.inputs.cells.layout import Inquiry
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import read_times, whole_number
from bfsp.inputs.guess.weighing import PLAIN, Question
from bfsp.inputs.layout.reading import left_out_note
from bfsp.model.reading import Reading


def read_matrix(table: Table, options: Options) -> Reading:
    """A table that is known to hold times only."""
    chosen = find_columns(table, options.columns) if options.columns else range(table.width)
    times = read_times(table.with_columns(chosen), empty_as_zero=options.empty_as_zero)
    by_machine = options.rows == "machines"
    names = [table.titles[column] for column in chosen]
    unused = [table.column_name(c) for c in sorted(set(range(table.width)) - set(chosen))]
    return Reading(
        times.values.T if by_machine else times.values,
        job_names=names if by_machine else None,
        machine_names=None if by_machine else names,
        unit=times.unit,
        layout=f"one row for each {'machine' if by_machine else 'job'}",
        notes=left_out_note(unused, "not in --columns") + times.notes,
    )


def read_flat(cells: list[str], jobs: int, machines: int, options: Options) -> Reading:
    """Times in one stream, whose line breaks mean nothing."""
    if options.rows is None:
        question = (
            "the times are one flat list, or their line breaks don't follow the size, so they can "
            "be read in two ways"
        )
        answers = (
            Answer(f"all {machines} times of job 1 come first", {"rows": "jobs"}),
            Answer(f"all {jobs} times of machine 1 come first", {"rows": "machines"}),
        )
        raise OpenDoubtError(Doubt("rows", question, answers))
    width = machines if options.rows == "jobs" else jobs
    table = Table.of([], [cells[k : k + width] for k in range(0, len(cells), width)])
    return read_matrix(table, options)


def pair_route(cells: list[str]) -> list[int] | None:
    """The machine numbers of a row of `machine time` pairs, counted from 0 or from 1."""
    numbers = [number for number in map(whole_number, cells[::2]) if number is not None]
    if not numbers or len(cells) != 2 * len(numbers) or min(numbers) > 1:
        return None
    return numbers if sorted(numbers) == [min(numbers) + k for k in range(len(numbers))] else None


def has_pairs(table: Table) -> bool:
    start = table.width % 2
    rows = [list(row) for row in zip(*(c[:3] for c in table.columns[start:]), strict=True)]
    routes = [pair_route(row) for row in rows]
    if table.width < 4 or table.width * table.height < 12 or None in routes[:2]:
        return False
    if table.width < 8 and (None in routes or routes.count(routes[0]) < len(routes)):
        return False
    # Titles of pairs alternate too, as in 'Machine 1, Time 1, Machine 2, Time 2'.
    numbers, times = ({*map(pattern_of, table.titles[k::2])} for k in (start, start + 1))
    is_titled = numbers != times and (len(numbers) == 1 or len(times) == 1)
    return not table.headed or (is_titled and _is_constant(table.columns[start::2]))


def _is_constant(columns: Iterable[Sequence[str]]) -> bool:
    return all(len(set(column)) == 1 for column in columns)


def doubt_pairs(table: Table, inquiry: Inquiry) -> None:
    """Where all jobs are alike, nothing tells machine numbers from short times."""
    columns = [*range(table.width % 2, table.width)]
    if not table.headed and _is_constant(table.columns[columns[0] :]):
        if_so: Keywords = {"rows": "jobs", "columns": column_items(table, columns[1::2])}
        if_not: Keywords = {"rows": "jobs", "columns": column_items(table, columns)}
        question = Question("column", "'machine time' pairs", if_so, if_not)
        question.ask(inquiry, "each row", [PLAIN("all are the same")])


def read_pairs(table: Table, options: Options) -> Reading:
    """Rows of `machine time` pairs, perhaps after the name of the job."""
    if options.rows == "machines":
        raise InputError("--rows machines doesn't fit: each row is a job, as 'machine time' pairs")
    start = table.width % 2
    times = read_times(
        table.with_columns(range(start + 1, table.width, 2)), empty_as_zero=options.empty_as_zero
    )
    for column in range(start, table.width, 2):
        numbers = list(map(whole_number, table.columns[column]))
        for row, number in enumerate(numbers):
            if number is None or number != numbers[0]:
                raise InputError(
                    f"{table.place(row, column)}: machine {numbers[0]} was expected. In a flow "
                    "shop all jobs have one route; this may be a job shop"
                )
    route = pair_route([column[0] for column in table.columns[start:]]) or []
    return Reading(
        times.values,
        job_names=table.columns[0] if start else None,
        machine_names=[f"M{number - min(route) + 1}" for number in route] or None,
        unit=times.unit,
        layout="one row for each job, as 'machine time' pairs",
        notes=times.notes,
    )
