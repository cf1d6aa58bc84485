"""Reading the file that `bfsp check` judges and `bfsp solve --start` begins from."""

import re

from bfsp.basics.errors import InputError
from bfsp.inputs.formats.decoding import decode, read_bytes
from bfsp.inputs.formats.strict_json import JsonSyntaxError, load_json
from bfsp.inputs.solutions import lists, saved, sheets
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.solution import Solution
from bfsp.instance import Instance

_JSON_OBJECT = re.compile(r'\s*\{\s*(?:"|\}|$)')
_CHART_OR_PAGE = (b"\x89PNG", b"%PDF", b"<?xml", b"<!DOCTYPE html")


def read_solution(path: str, instance: Instance) -> Solution:
    """Raises InputError only if the file can't be read: a faulty order is for the caller."""
    data = read_bytes(path)
    try:
        solution = _parse(data, instance)
        if not solution.entries:
            raise InputError("it lists no jobs")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return solution


def _parse(data: bytes, instance: Instance) -> Solution:
    names = JobNames(instance.job_names)
    if data.startswith(b"PK\x03\x04"):
        return sheets.from_workbook(data, instance, names)
    text = decode(data)
    if data.startswith(_CHART_OR_PAGE) or "\0" in text:
        raise InputError("not a solution; give a saved JSON, CSV or xlsx file, or a list of names")
    try:
        document = load_json(text) if text.lstrip().startswith(("{", "[")) else None
    except JsonSyntaxError:
        if _JSON_OBJECT.match(text):
            raise
        document = None  # Names such as [A] are no JSON.
    if isinstance(document, dict):
        return saved.from_document(document, instance, names)
    if isinstance(document, list):
        return saved.from_list(document, instance, names)
    return lists.from_text(text, instance, names)
