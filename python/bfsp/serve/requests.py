"""What the pages may send. An unknown field is refused, so that none is ignored."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from bfsp.serve.orders import FileRole

MOST_SECONDS = 3600

Seconds = Annotated[float, Field(ge=0, le=MOST_SECONDS)]
Rows = list[dict[str, str | int | float | None]]


class Fields(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    revision: str = ""
    """Of the state that the page has shown. Whatever changes the folder needs it."""


class ExampleChoice(Fields):
    id: str


class FileChoice(Fields):
    orders: str | None = None
    line: str | None = None


class Upload(Fields):
    name: str
    role: FileRole = "orders"


class Named(Fields):
    name: str | None = None


class DoubtAnswer(Fields):
    doubt: str
    answer: int


class ColumnUse(Fields):
    title: str = Field(min_length=1)
    use: str


class LineForm(Fields):
    keys: dict[str, Any]


class PlanChange(Fields):
    """What is new since the current version. Most fields are the keywords of `bfsp.replan`."""

    seconds: Seconds | None = None
    fresh: bool = False
    now: str | int | float | None = None
    progress: Rows | Literal["none"] | None = None
    progress_file: str | None = None
    down: list[str] | str | None = None
    pins: Rows | Literal["none"] | None = None
    freeze: str | int | float | None = None
    steady: float | None = Field(None, ge=0, le=100)
    drop_added: list[str] = []
    label: str | None = Field(None, max_length=200)


class OrderQuestion(PlanChange):
    order: str
    rows: Rows = []
    """Those of a rush order."""


class WhatIfQuestion(PlanChange):
    changes: list[str] = []


class PreviewChoice(Fields):
    preview: str


class VersionChoice(Fields):
    version: int


class VersionPair(Fields):
    old: int
    new: int


class Polling(Fields):
    seen: int = 0


class During(Fields):
    during: str | None = None
