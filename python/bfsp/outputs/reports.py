"""An answer in words: sentences and tables of plain texts, for the terminal and the board alike."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date
from typing import Any, NamedTuple

from bfsp.basics.text import printable


class Section(NamedTuple):
    """A sentence, and perhaps a table below it."""

    text: str
    headings: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    alarms: tuple[int, ...] = ()
    """The rows that are shown in red."""
    figures: tuple[int, ...] = ()
    """The columns that stand on the right."""


class Report(NamedTuple):
    title: str
    parts: tuple[Section, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"title": self.title, "parts": plain_data(self.parts)}


def table_section(
    text: str,
    columns: Mapping[str, Sequence[str]],
    *,
    figures: Collection[str] = (),
    alarms: Iterable[int] = (),
    keeps_empty: bool = False,
) -> Section:
    """Without the columns that would be empty."""
    filled = {heading: cells for heading, cells in columns.items() if keeps_empty or any(cells)}
    rows = zip(*(map(printable, cells) for cells in filled.values()), strict=True)
    right = tuple(at for at, heading in enumerate(filled) if heading in figures)
    return Section(text, tuple(map(printable, filled)), tuple(rows), tuple(alarms), right)


def plain_data(value: Any) -> Any:
    """For JSON. A dataclass's fields that its `repr` hides, such as whole plans, are left out."""
    if is_dataclass(value):
        return {one.name: plain_data(getattr(value, one.name)) for one in fields(value) if one.repr}
    if isinstance(value, Mapping) or hasattr(value, "_asdict"):
        items = value.items() if isinstance(value, Mapping) else value._asdict().items()
        return {key: plain_data(one) for key, one in items}
    if isinstance(value, tuple | list):
        return list(map(plain_data, value))
    return value.isoformat() if isinstance(value, date) else value
