"""The orders' sheet as it is written, beside what each column was taken for."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.formats.lines import SheetLine
from bfsp.inputs.line_file.editing import Keys
from bfsp.inputs.line_file.settling import declared_uses
from bfsp.inputs.sources import Source
from bfsp.instance import Instance
from bfsp.serve.store import Row

_MOST_SHOWN = 200
_LINES_ABOVE_TITLES = 50


@dataclass(frozen=True)
class WrittenSheet:
    """It is there even if the orders can't be read, which is when it is needed most."""

    titles: list[str] = field(default_factory=list)
    lines: list[SheetLine] = field(default_factory=list)
    uses: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By folded title."""

    def use_of(self, title: str) -> Mapping[str, Any]:
        unknown = {"use": "left out", "evidence": []}
        return self.uses.get(fold(title)) or self.uses.get(fold(split_unit(title)[0]), unknown)

    def document(self) -> dict[str, Any]:
        shown, width = self.lines[:_MOST_SHOWN], len(self.titles)
        return {
            "titles": self.titles,
            "columns": [{**self.use_of(title), "title": title} for title in self.titles],
            "rows": [[*line.cells, *[""] * width][:width] for line in shown],
            "row_numbers": [line.number for line in shown],
            "total_rows": len(self.lines),
        }

    def cells_under(self, title: str) -> list[str]:
        columns = [at for at, own in enumerate(self.titles) if own == title][:1]
        return [cell for at in columns for line in self.lines for cell in line.cells[at : at + 1]]

    def labelled(self, rows: Iterable[str]) -> tuple[str, ...]:
        """With the label of each row in place of its number, where that tells it from the rest."""
        uses = Counter(line.label for line in self.lines)
        labels = {str(n.number): n.label for n in self.lines if uses[n.label] == 1}
        return tuple(labels.get(row, row) for row in rows)

    def rows_of(self, order: str) -> list[Row]:
        """An order has several if each is one of its operations."""
        job = next((title for title in self.titles if self.use_of(title)["use"] == "job"), None)
        rows, name = [], ""
        for line in self.lines if job else ():
            row = {t: cell for t, cell in zip(self.titles, line.cells, strict=False) if t}
            name = row.get(str(job)) or name
            if name == order:
                rows.append(row | {str(job): name})
        return rows


def written_sheet(content: bytes, keys: Keys, instance: Instance | None) -> WrittenSheet:
    """`keys` are those of the line file."""
    uses = {fold(t): {"use": use, "evidence": []} for t, use in declared_uses(keys).items()}
    for column in instance.layout.get("columns", ()) if instance else ():
        if column["use"] != "left out" or fold(column["title"]) not in uses:
            uses[fold(column["title"])] = {"use": column["use"], "evidence": column["evidence"]}
    orders = keys.get("orders")
    given = {k: str(v) for k, v in orders.items() if v} if isinstance(orders, dict) else {}
    try:
        source = Source(content, code_page=given.get("encoding"))
        sheets = [sheet.in_full().lines for sheet in source.sheets(given.get("sheet")).values()]
    except InputError:
        return WrittenSheet()

    def likeness(line: SheetLine) -> tuple[int, int]:
        known = sum(fold(cell) in uses for cell in line.values)
        return known, line.filled - line.times

    tops = [(lines, at) for lines in sheets for at in range(min(len(lines), _LINES_ABOVE_TITLES))]
    if not tops:
        return WrittenSheet()
    lines, top = max(tops, key=lambda place: likeness(place[0][place[1]]))
    if likeness(lines[top]) == (0, 0):
        return WrittenSheet([""] * max(len(line.cells) for line in lines), lines)
    return WrittenSheet(lines[top].cells, [n for n in lines[top + 1 :] if not n.is_comment], uses)
