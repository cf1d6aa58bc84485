"""A `Layout`: what each row and column of a table is, and why."""

from dataclasses import dataclass, field
from typing import Any, Literal

from bfsp.basics.doubts import Doubt
from bfsp.inputs.cells.table import Options, Table

Form = Literal["job", "machine", "operation"]
Use = Literal[
    "times",
    "job",
    "machine",
    "step",
    "quantity",
    "family",
    "release",
    "due",
    "deadline",
    "weight",
    "left out",
]
ASKED = "it was asked for"
DECLARED: tuple[Use, ...] = ("job", "quantity", "family", "release", "due", "deadline", "weight")
"""The uses for which a flag or a line file can name a column."""


@dataclass(frozen=True)
class Part:
    """A column or a row."""

    index: int
    use: Use
    evidence: tuple[str, ...] = ()
    name: str = ""
    """Of a column of times: its machine."""
    unit: str = ""
    unit_column: int | None = None
    """The column that has the unit of each of its cells."""


@dataclass(frozen=True)
class Layout:
    form: Form
    """What one row of the file stands for. Machines' rows count as columns, by `Table.turned`."""
    columns: tuple[Part, ...]
    """Those of times follow the route."""
    left_out_rows: tuple[Part, ...] = ()
    label_column: int | None = None
    """With a row for each machine, the file's column that names them."""
    machines: tuple[str, ...] = ()
    """With a row for each operation, the machines along the route."""
    declared: tuple[str, ...] = ()
    """What the options call each of the columns of times, or each of `machines`."""

    def all_for(self, use: Use) -> list[Part]:
        return [part for part in self.columns if part.use == use]

    def column_for(self, use: Use) -> int | None:
        return next((part.index for part in self.all_for(use)), None)

    def described(self, table: Table) -> dict[str, Any]:
        """As plain data for people and for JSON, with the file's own names for places."""
        columns = [
            {
                "place": table.column_name(part.index),
                "title": table.formulas.get(title := table.titles[part.index], title),
                "number": table.column_numbers[part.index],
                "use": part.use,
                "unit": part.unit,
                "evidence": list(part.evidence),
            }
            for part in self.columns
        ]
        rows = [
            {
                "place": table.row_name(part.index, part.name),
                "label": part.name,
                "evidence": list(part.evidence),
            }
            for part in self.left_out_rows
        ]
        return {
            "form": self.form,
            "place": f"{table.row_name(0)} to {table.row_name(table.height - 1)}",
            "columns": columns,
            "left_out": rows,
        }


@dataclass
class Inquiry:
    """What the user has said about a table, and what there is to tell them."""

    options: Options
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
