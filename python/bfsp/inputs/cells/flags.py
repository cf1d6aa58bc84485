"""The options that name columns and rows: what they select, and how to write one that does."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from bfsp.basics.doubts import Answer, Doubt, Keywords, is_plain
from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.cells.times import whole_number


def titled_columns(titles: Sequence[str]) -> dict[str, int]:
    """By folded title, with its unit and without. Of two alike, the first counts."""
    named = [(column, title) for column, title in enumerate(titles) if title][::-1]
    bare = {fold(split_unit(title)[0]): column for column, title in named}
    return bare | {fold(title): column for column, title in named}


def places_of(table: Table) -> dict[str, int]:
    """The columns by all that may name them: title, number and letter."""
    places: dict[str, int] = {}
    for column, number in enumerate(() if table.flipped else table.column_numbers):
        places[str(number)] = places[table.column_mark(number).lower()] = column
    return places | titled_columns(table.titles)


def find_columns(table: Table, wanted: Sequence[str], flag: str = "--columns") -> list[int]:
    """The columns that are asked for. Only --columns takes ranges."""
    places, found = places_of(table), list[int]()
    for item in wanted:
        key = fold(item)
        dashes = re.finditer(r"-|:|\.\.", key[:200]) if flag == "--columns" else ()
        spans = [(key, key), *((key[: d.start()].strip(), key[d.end() :].strip()) for d in dashes)]
        ends = next(((places[a], places[b]) for a, b in spans if {a, b} <= places.keys()), None)
        if ends is None:
            titles = [quoted(title)[1:-1] for title in table.titles if title]
            hint = suggest(item, titles) or f"the table has {table.width} columns"
            raise InputError(f"{flag}: there is no column {quoted(item)}; {hint}")
        step = 1 if ends[0] <= ends[1] else -1
        found += range(ends[0], ends[1] + step, step)
        if len(set(found)) < len(found):
            raise InputError(f"{flag}: {quoted(item)} asks for a column a second time")
    return found


def declared(table: Table, options: Options, use: str) -> int | None:
    """The column that a flag or the line file names for this use."""
    title = options.titles.get(use)
    flag = f"the line file's {use!r}" if options.machines else f"--{use}"
    return None if title in (None, "none") else find_columns(table, [str(title)], flag)[0]


def needed_titles(options: Options, is_there: Callable[[str], bool]) -> list[str]:
    """Those of the stages and their machines that are to be read, each once.

    Where a stage has no times, but one of its machines has, all of them need their own.
    """
    titles = []
    for stage in options.machines:
        machines = options.parallel.get(stage, ())
        own = [machine.title for machine in machines if machine.column or is_there(machine.title)]
        if is_there(stage) or not own:
            titles += [stage, *own]
        else:
            titles += [machine.title for machine in machines]
    return list({fold(title): title for title in titles}.values())


def column_items(table: Table, columns: Sequence[int]) -> tuple[str, ...]:
    """What asks for these columns: their titles if that selects these very ones, or else places."""
    numbers = [table.column_numbers[column] for column in columns]
    titles = [table.titles[column] for column in columns]
    marks = _spans(numbers, [table.column_mark(number) for number in numbers])
    is_short = len(columns) <= 8 or table.flipped
    for items in (titles if is_short and is_plain(titles) else marks, marks, titles):
        with suppress(InputError):
            if find_columns(table, ",".join(items).split(",")) == list(columns):
                return tuple(items)
    return tuple(map(str, numbers))


def columns_keyword(table: Table, columns: Sequence[int]) -> Keywords:
    return {"columns": column_items(table, columns)}


def _spans(numbers: Sequence[int], marks: Sequence[str]) -> list[str]:
    """2, 3, 4, 7 as 2-4 and 7."""
    runs: list[list[str]] = []
    for index, mark in enumerate(marks):
        if index and numbers[index] == numbers[index - 1] + 1:
            runs[-1].append(mark)
        else:
            runs.append([mark])
    return [item for run in runs for item in ([f"{run[0]}-{run[-1]}"] if run[2:] else run)]


def rows_keywords(numbers: Sequence[int], options: Options) -> tuple[Keywords, Keywords]:
    """Those that keep and that skip these rows too."""
    own = _spans(numbers, list(map(str, numbers)))
    return {"keep": (*options.keep, *own)}, {"skip": (*options.skip, *own)}


def numbered_rows(wanted: Iterable[str], numbers: Sequence[int]) -> set[int]:
    """The indexes of the rows that --skip or --keep gives by number or range."""
    given = [found for item in wanted if (found := re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", item))]
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) for span in given]
    return {row for span in ranges for row, number in enumerate(numbers) if number in span}


def row_labels(table: Table) -> list[str]:
    if all(table.columns[0]):
        return list(table.columns[0])
    return [next(filter(None, cells), "") for cells in zip(*table.columns[:4], strict=True)]


def find_rows(table: Table, wanted: Sequence[str], job: int | None = None) -> set[int]:
    """The rows that --skip or --keep names. Orders change, so a name may fit none.

    `job` is a column of names. A long number that no row has is a name, such as an order's.
    """
    names = {
        fold(item)
        for item in wanted
        if not (re.fullmatch(r"\d{1,3}", item) or numbered_rows([item], table.row_numbers))
    }
    columns = [row_labels(table), *([] if job is None else [table.columns[job]])] if names else []
    named = {row for cells in columns for row, name in enumerate(cells) if fold(name) in names}
    return named | numbered_rows(wanted, table.row_numbers)


def same_value(cell: str) -> str:
    """Equal for cells that differ only in case and spaces, and for 210 and 210.0."""
    text = " ".join(cell.casefold().split())
    return re.sub(r"[.,]0*$", "", text) if whole_number(text) is not None else text


def rows_where(table: Table, options: Options, job: int | None = None) -> tuple[Table, list[Doubt]]:
    """The rows that have the values of `where`, and the doubts of values that nearly match.

    `job` is the column of names in long form, where a job's facts may stand in one of its rows.
    """
    rows, doubts = list(range(table.height)), []
    if job is not None:
        columns = [*table.columns[:job], table.filled_down(job), *table.columns[job + 1 :]]
        table = replace(table, columns=columns)
    for title, values in options.where.items():
        column = find_columns(table, [title], "the line file's 'where'")[0]
        cells = table.columns[column]
        if job is not None:
            pairs = list(zip(table.columns[job], cells, strict=True))
            said = {name: cell for name, cell in reversed(pairs) if cell}
            cells = [cell or said.get(name, "") for name, cell in pairs]
        keys, wanted = {cell: same_value(cell) for cell in cells}, {*map(same_value, values)}
        if not (rows := [row for row in rows if keys[cells[row]] in wanted]):
            raise InputError(
                f"by 'where', no row is left with {' or '.join(map(quoted, values))} in "
                f"{table.column_name(column)}, which has {listed([*map(quoted, keys)])}"
            )
        others = {key: cell for cell, key in keys.items() if key not in wanted}
        for value in sorted(wanted - {*keys.values()}):
            for near in _near_misses(value, others):
                question = (
                    f"'where' has {quoted(value)}, which no row has, and leaves out the rows with "
                    f"{quoted(others[near])} in {table.column_name(column)}"
                )
                doubts.append(Doubt("where", question, (Answer("if they are one, mend it"),)))
    return table.with_rows(rows), doubts


def _near_misses(value: str, others: Iterable[str]) -> list[str]:
    """Numbers differ on purpose, as those of Line 1 and Line 2 do, but leading zeros don't."""
    digits = re.findall(r"[1-9]\d*", value)
    alike = [other for other in others if re.findall(r"[1-9]\d*", other) == digits]
    return get_close_matches(value, alike, n=1, cutoff=0.75)


def chosen_rows(table: Table, options: Options) -> Table:
    """Without the rows that `where` and `skip` leave out."""
    table = rows_where(table, options)[0]
    return table.without_rows(find_rows(table, options.skip, declared(table, options, "job")))
