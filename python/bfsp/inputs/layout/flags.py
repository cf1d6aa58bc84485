"""The flags that name columns and rows: what they select, and how to write one that does."""

import re
import shlex
from collections.abc import Iterable, Sequence
from contextlib import suppress

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import quoted
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.cells.table import Options, Table


def places_of(table: Table) -> dict[str, int]:
    """The columns by all that may name them: title, number and letter."""
    places: dict[str, int] = {}
    for column, number in enumerate(() if table.flipped else table.column_numbers):
        places[str(number)] = places[table.column_mark(number).lower()] = column
    for column, title in reversed(list(enumerate(table.titles))):
        if title:
            places[fold(title)] = places[fold(split_unit(title)[0])] = column
    return places


def find_columns(table: Table, wanted: Sequence[str], flag: str = "--columns") -> list[int]:
    """The columns that --columns asks for, one by one or in ranges."""
    places, found = places_of(table), list[int]()
    for item in wanted:
        key = fold(item)
        spans = [(key, key)] + [
            (key[: dash.start()].strip(), key[dash.end() :].strip())
            for dash in re.finditer(r"-|:|\.\.", key[:200])
        ]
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


def columns_flag(table: Table, columns: Sequence[int], flag: str = "--columns") -> str:
    """By title if that selects these very columns, and else by place."""
    numbers = [table.column_numbers[column] for column in columns]
    titles = [table.titles[column] for column in columns]
    marks = spans(numbers, [table.column_mark(number) for number in numbers])
    is_short = len(columns) <= 8 or table.flipped
    for items in (titles if is_short and is_plain(titles) else marks, marks, titles):
        with suppress(InputError):
            if find_columns(table, ",".join(items).split(",")) == list(columns):
                return f"{flag} {shell_list(items)}"
    return f"{flag} {','.join(map(str, numbers))}"


def is_plain(names: Iterable[str]) -> bool:
    """They can be listed in a flag, and pass through any shell in double quotes."""
    return all(
        name.isprintable() and re.fullmatch(r'[^-,"$`!\\][^,"$`!\\]*', name) for name in names
    )


def shell_list(items: Sequence[str]) -> str:
    text = ",".join(items)
    if re.fullmatch(r"\w[\w,-]*", text):
        return text
    return f'"{text}"' if is_plain(items) else shlex.quote(text)


def spans(numbers: Sequence[int], marks: Sequence[str]) -> list[str]:
    """2, 3, 4, 7 as 2-4 and 7."""
    runs: list[list[str]] = []
    for index, mark in enumerate(marks):
        if index and numbers[index] == numbers[index - 1] + 1:
            runs[-1].append(mark)
        else:
            runs.append([mark])
    return [item for run in runs for item in ([f"{run[0]}-{run[-1]}"] if run[2:] else run)]


def numbered_rows(wanted: Iterable[str], numbers: Sequence[int]) -> set[int]:
    """The indexes of the rows that --skip or --keep gives by number or range."""
    given = [found for item in wanted if (found := re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", item))]
    ranges = [range(int(span[1]), int(span[2] or span[1]) + 1) for span in given]
    return {row for span in ranges for row, number in enumerate(numbers) if number in span}


def row_labels(table: Table) -> list[str]:
    if all(table.columns[0]):
        return list(table.columns[0])
    return [next(filter(None, cells), "") for cells in zip(*table.columns[:4], strict=True)]


def find_rows(table: Table, wanted: Sequence[str]) -> set[int]:
    """The rows that --skip or --keep names. Orders change, so a name may fit none."""
    names = {fold(item) for item in wanted if not re.fullmatch(r"\d+(-\d+)?", item)}
    labels = row_labels(table) if names else ()
    named = {row for row, label in enumerate(labels) if fold(label) in names}
    return named | numbered_rows(wanted, table.row_numbers)


def declared(table: Table, options: Options, use: str) -> int | None:
    """The column that a flag or the line file names for this use."""
    title = options.titles.get(use)
    flag = f"the line file's {use!r}" if options.machines else f"--{use}"
    return None if title in (None, "none") else find_columns(table, [str(title)], flag)[0]


def rows_flags(numbers: Sequence[int], options: Options) -> tuple[str, str]:
    """Those that keep and that skip these rows too."""
    own = spans(numbers, list(map(str, numbers)))
    keep, skip = (shell_list([*given, *own]) for given in (options.keep, options.skip))
    return f"--keep {keep}", f"--skip {skip}"
