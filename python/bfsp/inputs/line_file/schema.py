"""The keys of a line file. `python -m bfsp.inputs.line_file.schema FILE` writes their schema.

Values that the model checks are `Any` here, with a schema for editors only.
"""

import json
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from bfsp.basics.files import write_atomically
from bfsp.inputs.cells.dates import DateForm
from bfsp.model.objectives import Objective
from bfsp.model.plant import Work

FORMAT_VERSION = 2
OPEN_TIME = ("shifts", "breaks", "closed", "overtime", "down")
KEYS_OF_VERSION_1 = {
    "": {"format_version", "name", "unit", "objective", "machines", "orders", "times", "calendar"},
    "machines": {"name", "column", "buffer_after", "stations", "changeovers", "set_up_for"},
    "orders": {
        *("job", "quantity", "family", "release", "due", "dates", "weight", "product"),
        *("machine", "time", "skip", "keep"),
    },
    "calendar": {"start", "shifts", "closed"},
}

_NAME = {"type": ["string", "number"]}
_NAMES = {"anyOf": [_NAME, {"type": "array", "items": _NAME}]}
_TIME = {"type": ["number", "string"], "minimum": 0}
_TIMES = {"type": ["number", "string", "object"], "minimum": 0, "additionalProperties": _TIME}
_CHANGEOVERS = _TIMES | {"additionalProperties": _TIMES}
_PLACES = {"anyOf": [{"type": "integer", "minimum": 0}, {"const": "unlimited"}]}
_TEXTS = {"type": ["array", "string", "null"], "items": {"type": "string"}}
_BY_DAY = {"type": "object", "minProperties": 1, "additionalProperties": _TEXTS}
_BREAKS = {"anyOf": [_TEXTS, _BY_DAY]}


def _as_text(value: Any) -> Any:
    """YAML makes a number of a title such as 10."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return str(value) if is_number else value


def _as_cell(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_switch(value: Any) -> Any:
    return {"yes": True, "no": False}.get(value.lower(), value) if isinstance(value, str) else value


def _as_named(value: Any) -> Any:
    return value if isinstance(value, dict) else {"name": value}


Text = Annotated[str, Field(min_length=1), BeforeValidator(_as_text), WithJsonSchema(_NAME)]
Texts = Annotated[list[Text], BeforeValidator(_as_list), WithJsonSchema(_NAMES)]
Cells = Annotated[
    list[Annotated[str, BeforeValidator(_as_cell)]],
    Field(min_length=1),
    BeforeValidator(_as_list),
    WithJsonSchema(_NAMES),
]
Switch = Annotated[bool, BeforeValidator(_as_switch)]
Periods = Annotated[Any, WithJsonSchema(_TEXTS)]
Wait = Annotated[Any, WithJsonSchema(_TIMES)]


def _key(description: str) -> Any:
    return Field(default=None, description=description)


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class HoursKeys(Keys):
    shifts: Annotated[Any, WithJsonSchema(_BY_DAY)] = _key('By day, as {Mon-Fri: ["06:00-14:00"]}')
    breaks: Annotated[Any, WithJsonSchema(_BREAKS)] = _key('In each shift, as ["10:00-10:15"]')
    closed: Periods = _key("Days or periods, as 2027-03-12 or 2027-03-26 to 2027-03-29")
    overtime: Periods = _key("Periods, as 2027-03-13 08:00 to 2027-03-13 13:00")
    down: Periods = _key("Periods in which no work goes on, not even unattended work")


class CalendarKeys(HoursKeys):
    """When the plant works. Without shifts, it works round the clock."""

    start: Annotated[Any, WithJsonSchema({"type": "string"})] = _key(
        "When the plan begins, as 2027-03-08 06:00"
    )
    zone: Text | None = _key("The time zone, as Europe/Amsterdam")
    count: Literal["working", "clock"] | None = _key("The time that the objective measures")


class LineKeys(HoursKeys):
    """One of several copies of all the stages."""

    name: Text = Field(description="What it is called")
    only: Texts | None = _key("The families that it may take")
    speed: Annotated[Any, WithJsonSchema({"type": "number", "exclusiveMinimum": 0})] = _key(
        "Its times are divided by this"
    )


class MachineKeys(LineKeys):
    """One of a stage's parallel machines. It takes the stage's keys, unless it has its own."""

    column: Text | None = _key("The title of its times, or a formula; by default its name")
    changeovers: Annotated[Any, WithJsonSchema(_CHANGEOVERS)] = _key(
        "One time, {from: {to: time}}, or a file"
    )
    set_up_for: Text | None = _key("The family that it is set up for at first")
    work: Work | None = _key("What happens to its work when it closes")


def _count_or_list(value: Any) -> Any:
    """A count stays apart from the names of machines, which may be numbers too."""
    return list(map(_as_named, value)) if isinstance(value, list) else value


class StageKeys(MachineKeys):
    """A step of the route: one machine, or several in parallel."""

    buffer_after: Annotated[Any, WithJsonSchema(_PLACES)] = Field(
        0, description="The places where jobs wait for the next stage, or 'unlimited'"
    )
    stations: int = Field(1, ge=1, description="How many jobs it holds at once")
    parallel: Annotated[list[MachineKeys] | int | None, BeforeValidator(_count_or_list)] = _key(
        "How many machines it has, or a list of them"
    )
    min_wait: Wait = _key("The least time before the job's next stage; also by family")
    max_wait: Wait = _key("The most time before the job's next stage; also by family")

    @property
    def listed(self) -> list[MachineKeys]:
        """Its parallel machines, if they are given one by one."""
        return self.parallel if isinstance(self.parallel, list) else []


class OrdersKeys(Keys):
    """The titles of the orders' columns."""

    job: Text | None = _key("It names the order")
    quantity: Text | None = _key("It repeats the job. Or 'Ordered - Done', or 'none'.")
    family: Text | None = _key("Jobs of one family need no changeover between them")
    release: Text | None = _key("When the job may start")
    due: Text | None = _key("When it should be done")
    deadline: Text | None = _key("A due date that must hold")
    dates: DateForm | None = _key("How to read a date such as 3/8/2027, or a number such as 46454")
    weight: Text | None = _key("How much it counts")
    product: Texts | None = _key("One column or several, which name a row of the table of times")
    machine: Text | None = _key("With one row for each operation")
    time: Text | None = _key("With one row for each operation")
    together: Switch | None = _key("No other order comes between the pieces of an order")
    where: dict[str, Cells] = Field(
        default={}, description="By title, the values of the rows that are to be read"
    )
    skip: Texts = Field(default=[], description="The labels of rows that are no jobs")
    keep: Texts = Field(default=[], description="The labels of rows that are jobs")
    sheet: Text | None = _key("Which sheet of a workbook, by name or number")
    pick: Text | None = _key("Which table of a file that holds several, by name or number")
    rows: Literal["jobs", "machines"] | None = _key("What each row of times stands for")
    encoding: Text | None = _key("Of a text file that is not Unicode, such as cp1254")
    empty_as_zero: Switch | None = _key("An empty cell is a time of 0")
    extras: Literal["use", "ignore"] | None = _key("A benchmark file's changeovers and dates")
    format: Literal["hybrid", "distributed"] | None = _key("The kind of a benchmark file")


class ProgressKeys(Keys):
    """The titles in a table of progress. A day and a time in two columns are given as a list."""

    job: Texts | None = _key("It names the order, or its piece")
    machine: Texts | None = _key("It names the machine")
    stage: Texts | None = _key("It names the stage")
    line: Texts | None = _key("It names the line, if there are several")
    date: Texts | None = _key("The day of times that have none")
    started: Texts | None = _key("When the work began")
    finished: Texts | None = _key("When it was done")
    left: Texts | None = _key("When the job left the machine")
    remaining: Texts | None = _key("How much work is left")


class TimesKeys(Keys):
    """A table with one row for each product."""

    file: Text | None = _key("By default, the orders' own workbook")
    sheet: str | int | None = _key("Its name or number")
    product: Texts | None = _key("Its columns of products, if they are titled otherwise")


class FileKeys(Keys):
    """A line or a plant for bfsp."""

    format_version: Literal[1, 2] = Field(1, description="Of this file's format")
    name: Text | None = _key("What the outputs call the plant")
    unit: Text | None = _key("s, min, h or d: of changeovers, waits, results and plain times")
    objective: Objective | None = _key("What to minimise")
    overtaking: Switch | None = _key("Jobs may pass each other. It comes with 'parallel'.")
    lines: Annotated[list[LineKeys] | int | None, BeforeValidator(_count_or_list)] = _key(
        "How many copies of the stages there are, or a list of them"
    )
    machines: list[Annotated[StageKeys, BeforeValidator(_as_named)]] = Field(
        min_length=1, description="The stages along the route, each a name or its keys"
    )
    orders: OrdersKeys = Field(OrdersKeys(), description="The titles of the orders' columns")
    times: TimesKeys | None = _key("A table of times by product")
    calendar: CalendarKeys | None = _key("When the plant works; without shifts, round the clock")
    progress: ProgressKeys | None = _key("The titles of the columns of --progress")
    accepted: Texts = Field(default=[], description="Doubts that are not to be raised again")

    @property
    def has_overtaking(self) -> bool:
        return bool(self.overtaking) or any(stage.parallel is not None for stage in self.machines)


def json_schema() -> str:
    document = FileKeys.model_json_schema()
    keys, stage = document["properties"], document["$defs"]["StageKeys"]["properties"]
    for listed in (keys["machines"], keys["lines"]["anyOf"][0], stage["parallel"]["anyOf"][0]):
        listed["items"] = {"anyOf": [_NAME, listed["items"]]}
    document["$defs"]["CalendarKeys"]["required"] = ["start"]
    document["$schema"] = "https://json-schema.org/draft/2020-12/schema"
    return json.dumps(document, indent=1, sort_keys=True) + "\n"


if __name__ == "__main__":
    write_atomically(Path(sys.argv[1]), json_schema())
