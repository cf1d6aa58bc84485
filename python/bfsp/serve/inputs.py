"""Reading the orders and the line file, within the folder."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import csv_text, spreadsheet_text
from bfsp.inputs.cells.labels import fold
from bfsp.inputs.formats.opened import confined_to
from bfsp.inputs.reader import read_with_doubts
from bfsp.instance import Instance
from bfsp.serve.folder import Folder, Snapshot, digest
from bfsp.serve.store import Row, Settings

_MOST_READINGS = 3


@dataclass(frozen=True)
class Inputs:
    instance: Instance
    doubts: list[Doubt]
    files: Mapping[str, bytes]
    """All that was read."""
    added: Sequence[Row]
    """Rush orders, which are in none of the files."""

    def name_of(self, row: Row) -> str:
        """The order that a row is of, if the sheet names its orders."""
        columns = self.instance.layout.get("columns", ())
        titles = [fold(column["title"]) for column in columns if column["use"] == "job"]
        return next((cell.strip() for title, cell in row.items() if fold(title) in titles), "")

    @property
    def remarks(self) -> list[str]:
        """The warnings that are no doubts of the reading, such as of rounded times."""
        asked = {*map(str, self.doubts)}
        return [warning for warning in self.instance.warnings if warning not in asked]

    @property
    def added_names(self) -> list[str]:
        return list(dict.fromkeys(map(self.name_of, self.added)))


def added_table(rows: Sequence[Row]) -> bytes:
    """As `--add` takes it."""
    titles = list(dict.fromkeys(title for row in rows for title in row))
    table = [titles, *([row.get(title, "") for title in titles] for row in rows)]
    return csv_text((map(spreadsheet_text, row) for row in table), line_end="\r\n").encode(
        "utf-8-sig"
    )


def read_inputs(
    files: Snapshot,
    orders: str | None,
    line: str | None,
    added: Sequence[Row] = (),
    **keywords: Any,
) -> Inputs:
    if orders is None:
        raise InputError("there are no orders yet: pick an example, or drop a sheet")
    if added:
        keywords["add"] = io.BytesIO(added_table(added))
        keywords["add"].name = "the rush orders"
    with confined_to(files):
        instance, doubts = read_with_doubts(Path(orders), line=line and Path(line), **keywords)
    return Inputs(instance, doubts, files.files, added)


class LatestInputs:
    """Reads anew only if a file has changed, so that a drag is answered at once."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._readings: list[tuple[object, Inputs]] = []

    def read(self, settings: Settings, added: Sequence[Row] = ()) -> Inputs:
        key = settings.orders, settings.line, settings.answers, list(added)
        for own, inputs in self._readings:
            files = inputs.files.items()
            if own == key and all(self._folder.digest(name) == digest(old) for name, old in files):
                return inputs
        inputs = read_inputs(
            Snapshot(self._folder), settings.orders, settings.line, added, **settings.answers
        )
        self._readings = [(key, inputs), *self._readings][:_MOST_READINGS]
        return inputs
