"""Finding the instances in a workbook's sheets."""

from collections.abc import Sequence
from dataclasses import replace

from bfsp.basics.doubts import Answer, Doubt, OpenDoubtError
from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.benchmarks.sized import find_instances
from bfsp.inputs.cells.table import Options
from bfsp.inputs.formats.places import placed
from bfsp.inputs.formats.workbook import read_sheets
from bfsp.inputs.layout.found import Found
from bfsp.model.reading import Reading


def find_in_workbook(
    data: bytes, sheet: str | int | None, options: Options, *, every: bool, apart: Sequence[str]
) -> list[Found]:
    """The instances of one sheet: the one asked for, or the only one with times.

    With `every`, those of all the sheets with times.
    """
    sheets = read_sheets(data, sheet)
    notes = []
    others = {name.casefold() for name in apart if sheet is None}
    found = {
        name: find_instances(own, options)
        for name, own in sheets.items()
        if own and name.casefold() not in others
    }
    with_times = (
        [name for name, items in found.items() if any(item.is_declared for item in items)]
        or [name for name, items in found.items() if any(not item.is_minor for item in items)]
        or [name for name, items in found.items() if items]
    )
    if len(with_times) > 1 and not every:
        choices = "\n".join(
            f"  {list(sheets).index(name) + 1}  {quoted(name)}: {found[name][0].summary}"
            for name in with_times[:100]
        )
        question = "several sheets hold times"
        answers = tuple(
            Answer(found[name][0].summary, {"sheet": name}) for name in with_times[:100]
        )
        raise OpenDoubtError(
            Doubt("sheet", question, answers), f"{question}. Choose one with --sheet:\n{choices}"
        )
    if sheet is None and (unused := [quoted(name) for name in sheets if name not in with_times]):
        notes.append(f"sheets left out, as hidden or without times: {listed(unused)}")
    return [
        _in_sheet(item, name, several=len(sheets) > 1, named=len(with_times) > 1).noting(notes)
        for name in with_times
        for item in found[name]
    ]


def _in_sheet(item: Found, name: str, *, several: bool, named: bool) -> Found:
    def read(options: Options) -> Reading:
        try:
            reading = item.read(options)
        except InputError as error:
            raise placed(error, f"sheet {quoted(name)}") from None
        return replace(reading, layout=f"{reading.layout}, on sheet {quoted(name)}")

    return replace(item, read=read if several else item.read, name=name if named else item.name)
