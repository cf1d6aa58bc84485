"""Reading the plan that `bfsp check` judges and `bfsp solve --start` begins from."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.inputs.formats.decoding import decode, read_bytes
from bfsp.inputs.formats.strict_json import JsonSyntaxError, load_json
from bfsp.inputs.solutions import lists, plan, saved, sheets
from bfsp.inputs.solutions.moments import finer_by
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.table import cell_text
from bfsp.instance import Instance
from bfsp.model.arrays import is_data_frame
from bfsp.model.operations import Operations

_JSON_OBJECT = re.compile(r'\s*\{\s*(?:"|\}|$)')
_CHART_OR_PAGE = (b"\x89PNG", b"%PDF", b"<?xml", b"<!DOCTYPE html")


def read_solution(source: Any, instance: Instance, *, by_times: bool = False) -> Solution:
    """From a path, a file's bytes, a saved result, a list of jobs or operations, or a data frame.

    A line's table gives the sequence by its rows. With `by_times`, and always for a plant, its
    times do, and the rows may stand anywhere. Raises InputError only if it can't be read: a faulty
    plan is for the caller.
    """
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    data = source if path is None else read_bytes(path)
    try:
        solution = _parse(data, instance, by_times or instance.is_plant)
        if not solution.entries:
            raise InputError("it lists no jobs")
    except InputError as error:
        raise InputError(str(error) if path is None else f"{path}: {error}") from None
    return solution


def read_operations(source: Any, instance: Instance) -> Operations:
    """The operations that it states, which are yet to be held to the rules."""
    table = plan.operations_table(read_solution(source, instance, by_times=True), instance)
    if table is None:
        raise InputError("it states no operations, each with a job, a machine and a start")
    if (factor := finer_by(table, instance)) > 1:
        raise InputError(f"its times are {factor:,} times as fine as those of the instance")
    return plan.stated_operations(table, instance)


def _parse(data: Any, instance: Instance, by_times: bool) -> Solution:
    names = JobNames(instance.job_names)
    if isinstance(data, bytes):
        if data.startswith(b"PK\x03\x04"):
            return sheets.from_workbook(data, instance, names, by_times=by_times)
        text = decode(data)
        if data.startswith(_CHART_OR_PAGE) or "\0" in text:
            raise InputError(
                "not a solution; give a saved JSON, CSV or xlsx file, or a list of names"
            )
        if (data := _json_in(text)) is None:
            return lists.from_rows(lists.rows_of(text, names), instance, names, by_times=by_times)
    if is_data_frame(data):
        rows = [[*map(cell_text, row)] for row in (data.columns, *data.to_numpy())]
        return lists.from_rows(rows, instance, names, by_times=by_times)
    if isinstance(data, Mapping):
        return saved.from_document(dict(data), instance, names)
    if isinstance(data, Iterable):
        items = data.tolist() if hasattr(data, "tolist") else list(data)
        return saved.from_list(items, instance, names)
    raise InputError(f"a plan must be a path, a list or a table, not a {type(data).__name__}")


def _json_in(text: str) -> Any:
    try:
        return load_json(text) if text.lstrip().startswith(("{", "[")) else None
    except JsonSyntaxError:
        if _JSON_OBJECT.match(text):
            raise
        return None  # Names such as [A] are no JSON.
