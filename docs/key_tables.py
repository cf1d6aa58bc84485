"""Writes the reference's tables of keys from the schemas: `python docs/key_tables.py`."""

import re
from collections.abc import Callable, Container
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from bfsp.experiments.spec import schema as spec_schema
from bfsp.inputs.line_file import schema as line_schema

Keys = dict[str, dict[str, Any]]
REFERENCE = Path(__file__).parent / "reference"
_MADE = re.compile(r"(?<=<!-- made by key_tables\.py -->\n).*?(?=<!-- end -->)", re.DOTALL)


def table(title: str, keys: Keys, unmarked: Container[str] | None = None) -> str:
    rows = [f"| {title} | Holds |", "|---|---|"]
    for key, shape in keys.items():
        mark = "" if unmarked is None or key in unmarked else " ²"
        meaning = shape["description"]
        kinds = [shape, *shape.get("anyOf", ())]
        if choices := [f"`{choice}`" for kind in kinds for choice in kind.get("enum", ())]:
            meaning += ": " + ", ".join(choices)
        rows.append(f"| `{key}`{mark} | {meaning} |")
    return "\n".join(rows) + "\n"


def keys_of(model: type[BaseModel]) -> Keys:
    return model.model_json_schema()["properties"]


def without(keys: Keys, others: Container[str]) -> Keys:
    return {key: shape for key, shape in keys.items() if key not in others}


def line_file_tables() -> list[str]:
    old, hours = line_schema.KEYS_OF_VERSION_1, keys_of(line_schema.HoursKeys)
    machine = keys_of(line_schema.MachineKeys)
    return [
        table("At the top", keys_of(line_schema.FileKeys), old[""]),
        table("Of a stage or a machine", without(machine, hours), old["machines"]),
        table("Of a stage", without(keys_of(line_schema.StageKeys), machine), old["machines"]),
        table("Of `orders`", keys_of(line_schema.OrdersKeys), old["orders"]),
        table("Of `times`", keys_of(line_schema.TimesKeys)),
        table("Of `calendar`", keys_of(line_schema.CalendarKeys), old["calendar"]),
    ]


def spec_tables() -> list[str]:
    return [
        table("At the top", keys_of(spec_schema.spec_keys())),
        table("Of an instance", keys_of(spec_schema.InstanceFile)),
    ]


PAGES: dict[str, Callable[[], list[str]]] = {
    "line-file.md": line_file_tables,
    "specs.md": spec_tables,
}


def up_to_date(name: str) -> str:
    text = (REFERENCE / name).read_text(encoding="utf-8")
    return _MADE.sub(lambda _: "\n".join(["", *PAGES[name](), ""]), text)


if __name__ == "__main__":
    for name in PAGES:
        (REFERENCE / name).write_text(up_to_date(name), encoding="utf-8")
