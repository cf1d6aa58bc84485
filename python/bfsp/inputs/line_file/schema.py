"""The keys of a line file. `python -m bfsp.inputs.line_file.schema FILE` writes their schema."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from bfsp.basics.files import write_atomically
from bfsp.inputs.cells.dates import DateForm
from bfsp.model.objectives import Objective

FORMAT_VERSION = 1

# YAML makes a number of a title such as 10.
Text = Annotated[
    str,
    Field(min_length=1),
    BeforeValidator(lambda value: str(value) if type(value) in (int, float) else value),
    WithJsonSchema({"type": ["string", "number"]}),
]
_TIME = {"type": "number", "minimum": 0}
_TABLE = {"file": {"type": "string"}, "sheet": {"type": ["string", "integer"]}, "default": _TIME}
_ROW = {"type": "object", "additionalProperties": _TIME}
_CHANGEOVERS = [_TIME, {"type": "string"}, {"properties": _TABLE, "additionalProperties": _ROW}]
_PLACES = [{"type": "integer", "minimum": 0}, {"const": "unlimited"}]
_TEXTS = {"type": ["array", "string", "null"], "items": {"type": "string"}}
_CALENDAR = {
    "type": "object",
    "description": "When the line works. Outside its shifts, the whole line stands still.",
    "required": ["start"],
    "additionalProperties": False,
    "properties": {
        "start": {"type": "string", "description": "When the plan begins, as 2027-03-08 06:00"},
        "shifts": {
            "type": "object",
            "description": 'By day, as {Mon-Fri: ["06:00-14:00"]}. By default round the clock.',
            "minProperties": 1,
            "additionalProperties": _TEXTS,
        },
        "closed": _TEXTS | {"description": "Days, as 2027-03-12 or 2027-03-26 to 2027-03-29"},
    },
}


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class Machine(Keys):
    """A machine of the line."""

    name: Text
    column: Text | None = Field(
        default=None, description="The title of its times; by default its name"
    )
    buffer_after: Annotated[Any, WithJsonSchema({"anyOf": _PLACES})] = 0
    stations: int = Field(1, ge=1, description="How many jobs it holds at once")
    changeovers: Annotated[Any, WithJsonSchema({"anyOf": _CHANGEOVERS})] = None
    set_up_for: Text | None = Field(
        default=None, description="The family it is set up for at first"
    )


class Orders(Keys):
    """The titles of the orders' columns."""

    job: Text | None = None
    quantity: Text | None = Field(default=None, description="It repeats the job. Or 'none'.")
    family: Text | None = None
    release: Text | None = None
    due: Text | None = None
    dates: DateForm | None = Field(
        default=None, description="How to read a date such as 3/8/2027, or a number such as 46454"
    )
    weight: Text | None = None
    product: Text | None = Field(default=None, description="It names a row of the table of times")
    machine: Text | None = Field(default=None, description="With one row for each operation")
    time: Text | None = Field(default=None, description="With one row for each operation")
    skip: list[Text] = Field(default=[], description="The labels of rows that are no jobs")
    keep: list[Text] = Field(default=[], description="The labels of rows that are jobs")


class Times(Keys):
    """A table with one row for each product."""

    file: Text | None = Field(default=None, description="By default, the orders' own workbook")
    sheet: str | int | None = None
    product: Text | None = Field(
        default=None, description="Its column of products, if titled otherwise"
    )


def _named(machine: Any) -> Any:
    return machine if isinstance(machine, dict) else {"name": machine}


class LineKeys(Keys):
    """A line for bfsp."""

    format_version: Literal[1] = 1
    name: Text | None = None
    unit: Text | None = Field(
        default=None, description="Of the changeovers, the dates and plain times"
    )
    objective: Objective | None = None
    machines: list[Annotated[Machine, BeforeValidator(_named)]] = Field(min_length=1)
    orders: Orders = Orders()
    times: Times | None = None
    calendar: Annotated[Any, WithJsonSchema(_CALENDAR)] = None


def json_schema() -> str:
    document = LineKeys.model_json_schema()
    machines = document["properties"]["machines"]
    machines["items"] = {"anyOf": [{"type": ["string", "number"]}, machines["items"]]}
    document["$schema"] = "https://json-schema.org/draft/2020-12/schema"
    return json.dumps(document, indent=1, sort_keys=True) + "\n"


if __name__ == "__main__":
    write_atomically(Path(sys.argv[1]), json_schema())
