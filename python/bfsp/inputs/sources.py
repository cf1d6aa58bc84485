"""Opening what `read` is given, and telling its format from its content."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bfsp.basics.doubts import Answer, Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.patterns import regex
from bfsp.basics.text import printable
from bfsp.inputs.cells.table import Options
from bfsp.inputs.cells.times import is_time
from bfsp.inputs.formats.decoding import decode_as, decode_or_guess, read_bytes, read_stream, tidy
from bfsp.instance import Instance
from bfsp.model.limits import MAX_NESTING

# The readers of tables are imported when needed, so that a built-in instance starts without them.
if TYPE_CHECKING:
    from bfsp.inputs.formats.lines import Sheet
    from bfsp.inputs.layout.found import Found

_WORKBOOKS = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF": "a PDF file: save the table as .xlsx or .csv",
    b"\x1f\x8b": "a compressed file: unpack it first",
    b"\x93NUMPY": "a NumPy file: load it with numpy.load, and pass the array to bfsp.Instance",
    b"PAR1\x15": "a Parquet file: save the table as .xlsx or .csv",
}
# A wrong code page leaves gaps, or letters of another alphabet inside a word.
_GARBLED = regex("\ufffd|[A-Za-z][\u0370-\u06ff]+[A-Za-z]")
_JSON = regex(r"""(?://.*+\s*+)*+(?:\{|\[\s*(?:[-\[\]{"\d'#/]|$))""")
_CSV_ROW = regex(r"^[^\[{#:\n]*\d[,;\t]\d+[,;\t]\d", re.MULTILINE)
# A list item, a flow collection after a key, or a key that opens an indented mapping.
_YAML = regex(
    r"^ *- +(?:[\[{]|- |[^\s:,;][^:\n]{0,80}:)|^ *[^\s#][^:\n]{0,80}: +[\[{]"
    r"|^[^\s#][^:\n]{0,80}: *\n *(?:- |  *[^\s:][^:\n]{0,80}: *\S* *$| *\[)",
    re.MULTILINE,
)


@dataclass
class Source:
    content: Any
    """A file's bytes or text, or Python data."""
    name: str = "instance"
    label: str = ""
    """What errors call it."""
    encoding: str | None = None
    code_page: str | None = None
    """Unlike `encoding`, it holds only in place of a guess: next week's file may be UTF-8."""
    notes: list[str] = field(default_factory=list)
    warnings: list[Doubt] = field(default_factory=list)

    def sheets(
        self, wanted: str | int | None, is_header: Callable[[list[str]], bool] | None = None
    ) -> dict[str, Sheet]:
        """Its cells as they stand, for a caller that knows what they are."""
        from bfsp.inputs.formats.lines import split_text

        content = self.content
        if isinstance(content, bytes) and content.startswith(_WORKBOOKS):
            from bfsp.inputs.formats.workbook import read_sheets

            sheets = read_sheets(content, wanted)
            return {name: sheet for name, sheet in sheets.items() if sheet and sheet.lines}
        if wanted is not None or not isinstance(content, bytes | str):
            raise InputError(f"{self.label or 'the input'} is no workbook or table with a sheet")
        text = self._decode(content) if isinstance(content, bytes) else tidy(content)
        return {"": split_text(text, is_header)}

    def find(
        self, sheet: str | int | None, options: Options, *, every: bool, apart: Sequence[str] = ()
    ) -> list[Found]:
        """`apart` names sheets that are known to hold something else."""
        content = self.content
        if isinstance(content, bytes) and content.startswith(_WORKBOOKS):
            from bfsp.inputs.sheets import find_in_workbook

            return find_in_workbook(content, sheet, options, every=every, apart=apart)
        if isinstance(content, bytes):
            content = self._decode(content)
        if sheet is not None:
            raise InputError("--sheet is for xlsx workbooks, and this is not one")
        if isinstance(content, str):
            return self._find_in_text(tidy(content), options)
        if options.format:
            raise InputError("--format is for a benchmark's file of text, and this is not one")
        if _is_document(content):
            return _find_in_document(plain_data(content))
        from bfsp.inputs.layout.found import Found
        from bfsp.inputs.layout.memory import read_memory

        return [Found(partial(read_memory, content))]

    def _decode(self, data: bytes) -> str:
        for start, description in _OTHER_FORMATS.items():
            if data.startswith(start):
                raise InputError(f"this is {description}")
        if self.encoding:
            return decode_as(data, self.encoding)
        text, code_page = decode_or_guess(data)
        if code_page and self.code_page:
            return decode_as(data, self.code_page)
        if code_page:
            answers: tuple[Answer, ...] = (
                Answer("if the names look right", {"encoding": code_page}),
                Answer("else that flag with the right code page"),
            )
            if " " in code_page:  # It is no code page, but damaged UTF-8.
                answers = (Answer("check the names, or give the right code page as --encoding"),)
            question = f"the file is not valid UTF-8, and was read as {code_page}"
            doubt = Doubt("encoding", question, answers)
            if _GARBLED.search(text[:100_000]):
                self.warnings.append(doubt)
            else:
                self.notes.append(str(doubt))
        return text

    def _find_in_text(self, text: str, options: Options) -> list[Found]:
        from bfsp.inputs.benchmarks.sized import find_instances
        from bfsp.inputs.formats.lines import split_text
        from bfsp.inputs.formats.modelling import load_model_data

        if text.lstrip().startswith("```"):  # Pasted from a chat or a README.
            text = re.sub(r"(?m)^```\w* *$", "", text)
        start = text.lstrip()[:5000]
        if not start:
            raise InputError("the file is empty")
        if "\0" in text:
            raise InputError("this is not a text file or an xlsx workbook: it holds NUL bytes")
        if re.match(r"<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
            raise InputError("this is an XML or HTML file: save the table as .xlsx or .csv")
        if options.format:
            return find_instances(split_text(text), options)
        if _JSON.match(start):
            return _find_in_document(self._load_json(text))
        if (document := load_model_data(text)) and (found := _find_in_document(document)):
            return found
        named_yaml = self.label.lower().endswith((".yaml", ".yml")) and re.search(r":\s", start)
        if named_yaml or (_YAML.search(start) and not _CSV_ROW.search(start)):
            found = _find_in_document(self._load_yaml(text))
            return found or find_instances(split_text(text), options)
        return find_instances(split_text(text), options)

    def _load_json(self, text: str) -> Any:
        from bfsp.inputs.formats.strict_json import JsonSyntaxError, load_json

        try:
            return load_json(text)
        except JsonSyntaxError as error:
            # YAML takes JSON as people type it: with single quotes, bare keys or a last comma.
            try:
                return self._load_yaml(re.sub(r"(?m)^ *//.*", "", text.expandtabs(1)))
            except InputError:
                raise error from None

    def _load_yaml(self, text: str) -> Any:
        from bfsp.inputs.formats.strict_yaml import load_yaml

        return load_yaml(text.replace("\xa0", " "), source=self.label, as_written=True)


def open_source(source: Any) -> Source | Instance:
    if isinstance(source, Instance):
        return source
    if isinstance(source, str) and source == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        return from_stream(getattr(sys.stdin, "buffer", sys.stdin), "stdin", "standard input")
    if isinstance(source, str | os.PathLike):
        return _from_path(os.fsdecode(source))
    if hasattr(source, "read"):
        path = getattr(source, "name", None)
        if isinstance(path, str):
            return from_stream(source, Path(path).stem, printable(path))
        return from_stream(source, "instance", "the input")
    if isinstance(source, bytes | bytearray):
        return Source(bytes(source), label="the input")
    return Source(source)


def _from_path(path: str) -> Source | Instance:
    if not path or "\n" in path:
        raise InputError("the source must be a path or a name; for text, use io.StringIO(text)")
    if re.fullmatch(r"(?i)tai?\d+", path) and not os.path.isfile(path):  # noqa: PTH113 (never raises)
        from bfsp.inputs.benchmarks.taillard import taillard

        return taillard(path)
    if re.fullmatch(r"(?i)sdst\d+[-_]?ta\d+", path) and not os.path.isfile(path):  # noqa: PTH113
        from bfsp.inputs.benchmarks.ruiz import ruiz

        return ruiz(path)
    return open_file(path)


def open_file(path: str | Path) -> Source:
    return Source(read_bytes(path), Path(path).stem, printable(str(path)))


def from_stream(stream: Any, name: str, label: str) -> Source:
    try:
        return Source(read_stream(stream, label), name, label)
    except InputError:
        raise
    except UnicodeDecodeError:
        raise InputError(f"{label}: can't be decoded: open it in binary mode, 'rb'") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{label}: can't be read: {error}") from None


def _find_in_document(data: Any) -> list[Found]:
    from bfsp.inputs.layout.documents import find_in_document

    return find_in_document(data)


def _is_document(data: Any) -> bool:
    """A dictionary, records, or rows that begin with a word."""
    first = data[0] if isinstance(data, list | tuple) and data else None
    corner = first[0] if isinstance(first, list | tuple) and first else None
    is_worded = isinstance(corner, str) and not is_time(corner)
    return isinstance(data, Mapping) or isinstance(first, Mapping) or is_worded


def plain_data(data: Any, key: Callable[[Any], Any] = lambda key: key, depth: int = 0) -> Any:
    """With dictionaries and lists only, as JSON would give it."""
    if depth > MAX_NESTING:
        raise InputError(f"nested more than {MAX_NESTING} deep, the limit")
    if isinstance(data, Mapping):
        return {key(name): plain_data(value, key, depth + 1) for name, value in data.items()}
    if isinstance(data, list | tuple | range) or getattr(data, "ndim", None):
        return [plain_data(item, key, depth + 1) for item in getattr(data, "values", data)]
    return data
