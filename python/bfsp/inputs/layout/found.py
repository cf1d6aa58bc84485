"""An instance that a file holds, found but not yet read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, listed, size_text
from bfsp.inputs.cells.table import Options, Rows, Table
from bfsp.inputs.formats.lines import Sheet
from bfsp.inputs.guess.grids import find_grids
from bfsp.inputs.layout.interpret import interpret, split_instances
from bfsp.model.limits import MAX_INSTANCES
from bfsp.model.reading import Reading


@dataclass(frozen=True)
class Found:
    """Reading waits until one is picked, so that a fault in another doesn't get in the way."""

    read: Callable[[Options], Reading]
    name: str = ""
    summary: str = ""
    is_minor: bool = False
    """A few numbers, such as a list of settings, that are no rival to a table of times."""
    is_named: bool = False
    """The name is the instance's own, and not just a title that tells it from others."""
    is_declared: bool = False
    """Its header has the titles that a flag or a line file declares."""

    def noting(self, notes: list[str], warnings: Sequence[Doubt | str] = ()) -> "Found":
        return replace(self, read=lambda given: self.read(given).after(notes).doubting(warnings))

    def of_size(self, counts: tuple[int, int], says: str) -> "Found":
        """For a table whose size the file states."""

        def read(options: Options) -> Reading:
            reading = self.read(options)
            shape = reading.times.shape
            if sorted(shape) == sorted(counts) or options.columns or reading.has_copies:
                return reading
            raise InputError(
                f"the times are of {size_text(*shape)}, but {says}: is the file cut off?"
            )

        return replace(self, read=read)


def find_tables(
    sheet: Sheet, options: Options | None = None, *, usual_rows: Rows | None = None
) -> list[Found]:
    found, options = list[Found](), options or Options()
    for grid in find_grids(sheet, options, usual_rows):
        summary = f"{counted(grid.table.height, 'row')} from row {grid.table.row_numbers[0]}"
        own = found_in(grid.table, options, name=grid.name, summary=summary)
        if len(grid.counts) == 2 and len(own) == 1 and not options.where:
            size = grid.counts["jobs"], grid.counts["machines"]
            own = [own[0].of_size(size, f"the lines above them say {size_text(*size)}")]
        found += [
            replace(item.noting(grid.notes), is_minor=grid.is_minor, is_declared=grid.is_declared)
            for item in own
        ]
        check_instance_count(len(found))
    minor = [item.summary for item in found if item.is_minor]
    note = [f"left out, as no table of times: {listed(minor)}"] if minor else []
    return [item.noting(note) for item in found if not item.is_minor] or found


def found_in(
    table: Table, options: Options | None = None, *, name: str = "", summary: str = ""
) -> list[Found]:
    parts = split_instances(table, options or Options())
    check_instance_count(len(parts))
    return [
        Found(partial(interpret, part), part_name or name, "" if part_name else summary)
        for part_name, part in parts.items()
    ]


def check_instance_count(count: int) -> None:
    if count > MAX_INSTANCES:
        raise InputError(f"more than {MAX_INSTANCES:,} instances, the limit")
