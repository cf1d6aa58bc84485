"""Text as lines of cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.basics.patterns import regex
from bfsp.inputs.cells.labels import Role, role_of, unit_named
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import is_time
from bfsp.model.limits import MAX_LINES
from bfsp.model.ticks import check_cell_count

_DELIMITERS = "\t;|,"
_RULE = "-=+*_~|:#, ;\t"
_REMARK = regex(r"\s+(?:#|//)\s.*")
_LABEL = regex(r"\s*([^:=]{1,80}?)\s*(?::\s|:$|=)(.*)|\s*([^\W\d][^\s:]*):(.*)")
_NUMBERS_IN_ONE_CELL = regex(r"\d\s+[\d.]+\s+\d|^[\d.]+\s+(?!\d{3}\b)\d|\d[;|]\d")
_PLAIN_TIMES = regex(r"(?:[0-9]++(?:[.,][0-9]++|:[0-5][0-9]:[0-5][0-9])?+\t)++")
# Makes every word a run of x, so that words can be counted without being built.
_INK = bytes(ord(" " if chr(byte).isspace() else "x") for byte in range(256))
_SAMPLE = 200
_HEAD = 600


@dataclass(slots=True)
class SheetLine:
    number: int
    cells: list[str]
    after_gap: bool
    is_comment: bool
    times: int
    """How many cells are written as times."""
    filled: int
    spaced: str = ""
    """The line as written, if spaces separate its cells."""
    alike: Sequence[str] = ()
    """The lines after it that have the same kinds of cells, unsplit: a large table's bulk."""

    @property
    def text(self) -> str:
        return self.spaced.strip() or " ".join(filter(None, self.cells))

    @property
    def values(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def label(self) -> str:
        return next(filter(None, self.cells))

    @property
    def is_numeric(self) -> bool:
        return self.times == self.filled

    @property
    def is_data(self) -> bool:
        """It has times, and isn't prose that mentions a number."""
        return self.times > 0 and (not self.spaced or 2 * self.times >= self.filled - 1)


@dataclass(frozen=True)
class Sheet:
    """The lines of a text file or a worksheet, without the empty ones."""

    lines: list[SheetLine]
    delimiter: str = ""
    lettered: bool = False
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()

    def table(self, titles: Sequence[str], body: Sequence[SheetLine], **facts: Any) -> Table:
        table = Table.of(
            titles,
            [line.cells for line in body],
            [line.number for line in body],
            delimiter=self.delimiter,
            lettered=self.lettered,
            hidden_rows=self.hidden_rows,
            hidden_columns=self.hidden_columns,
            **facts,
        )
        for at, line in enumerate(body, 1):
            if count := len(line.alike):
                cells, width = (
                    self.delimiter.join(line.alike).split(self.delimiter),
                    len(line.cells),
                )
                for k, own in enumerate(table.columns):
                    bulk = cells[k::width] if k < width else [own[at - 1]] * count
                    table.columns[k] = [*own[:at], *bulk, *own[at:]]
                table.row_numbers[at:at] = range(line.number + 1, line.number + 1 + count)
        return table

    def in_full(self) -> "Sheet":
        """With a line of its own for each of the bulk."""
        lines = []
        for line in self.lines:
            lines.append(replace(line, alike=()) if line.alike else line)
            rows = enumerate(line.alike, line.number + 1)
            lines += (
                make_lines((k, t.split(self.delimiter), "") for k, t in rows) if line.alike else ()
            )
        return replace(self, lines=lines)


def make_lines(rows: Iterable[tuple[int, list[str], str]]) -> list[SheetLine]:
    """From each row's number, its cells and, if spaces separate them, its text."""
    lines: list[SheetLine] = []
    after_gap, count = False, 0
    is_timed = lru_cache(maxsize=2**17)(is_time)  # Most tables repeat few distinct cells.
    for number, cells, spaced in rows:
        check_cell_count(count := count + len(cells))
        joined, filled = "".join(cells), len(cells) - cells.count("")
        if not joined or (not joined.strip(_RULE) and re.search(r"([-=+*_~#])\1\1", joined)):
            after_gap = True
            continue
        is_comment = joined.startswith(("#", "//", "%")) and _is_comment(cells, spaced)
        if joined[len(cells[0]) :].isdecimal():
            times = filled - bool(cells[0]) + is_time(cells[0])
        elif len(cells) > 8 and _PLAIN_TIMES.fullmatch("\t".join(cells[1:]) + "\t"):
            times = len(cells) - 1 + is_time(cells[0])  # The usual row, without a call per cell.
        else:
            times = sum(map(is_timed, filter(None, cells)))
        lines.append(SheetLine(number, cells, after_gap, is_comment, times, filled, spaced))
        after_gap = False
    return lines


def _is_comment(cells: list[str], spaced: str) -> bool:
    """In a CSV file, '#' is also a title and '#1042' an order's number."""
    alone = not any(cells[1:])
    return bool(spaced) or alone or bool(re.match(r"(#+|%+) \S|//", cells[0]))


def split_text(text: str, is_header: Callable[[list[str]], bool] | None = None) -> Sheet:
    """`is_header` tells the titles of a table that may have no numbers to show its delimiter."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"more than {MAX_LINES:,} lines, the limit")
    texts = text.split("\n")
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*$', texts[0], re.IGNORECASE):
        delimiter, texts[0] = declared[1].strip(' "'), ""
    else:
        delimiter = (is_header and _header_delimiter(texts, is_header)) or _delimiter(texts)
    if delimiter:
        check_cell_count(text.count(delimiter))
        # Without a space after each delimiter, most files take the quick way.
        if delimiter in ",;" and f"{delimiter} " in text and '"' not in text:
            texts = [line.replace(f"{delimiter} ", delimiter) for line in texts]
        return Sheet(_with_labels_joined(_delimited_lines(texts, delimiter)), delimiter)
    check_cell_count(text.encode("ascii", errors="replace").translate(_INK).count(b" x"))
    rows = ((number, _words(line), line) for number, line in enumerate(texts, 1))
    return Sheet(_with_labels_joined(make_lines(rows)))


def _delimited_lines(texts: list[str], delimiter: str) -> list[SheetLine]:
    count = _bulk(texts, delimiter) if len(texts) > 2 * _HEAD else 0
    rows = _delimited(texts[:_HEAD] + texts[_HEAD + count :], delimiter)
    lines = make_lines((k + count * (k > _HEAD), cells, "") for k, cells, _ in rows)
    if count:
        next(line for line in lines if line.number == _HEAD).alike = texts[_HEAD : _HEAD + count]
    return lines


def _bulk(texts: list[str], delimiter: str) -> int:
    """How many lines after the head have names and plain numbers just where its last one has."""
    if delimiter not in _DELIMITERS or (
        len({text.count(delimiter) for text in texts[:_SAMPLE]}) > 1 and delimiter == "\t"
    ):
        return 0
    cells, mark = texts[_HEAD - 1].split(delimiter), re.escape(delimiter)
    number = rf"[0-9]++(?:[{'.' if delimiter == ',' else '.,'}][0-9]++|:[0-5][0-9]:[0-5][0-9])?+"
    name = r"(?!P[T\d])[^\W\d_][\w./-]*+(?: [\w./-]++)*+"
    kinds = [number if is_time(cell) else name for cell in cells]
    if len(kinds) > 200 or number not in kinds or '"' in "".join(texts[:_HEAD]):
        return 0
    text = "\n".join(texts[_HEAD - 1 :])
    found = re.match(rf"(?:{mark.join(kinds)}\n)*+", text)
    count = max(text.count("\n", 0, found.end() if found else 0) - 2, 0)
    return 0 if texts[0] in texts[_HEAD : _HEAD + count] else count


def _header_delimiter(texts: list[str], is_header: Callable[[list[str]], bool]) -> str:
    for line in texts[:_SAMPLE]:
        for delimiter in (mark for mark in _DELIMITERS if mark in line):
            if is_header([cell.strip('" ') for cell in line[:5000].split(delimiter)]):
                return delimiter
    return ""


def _delimiter(texts: list[str]) -> str:
    """The separator that makes sense of the most lines; empty for spaces."""
    sample = [line[:1000] for line in texts[: 20 * _SAMPLE] if re.search(r"\d", line)][:_SAMPLE]

    def sound_lines(delimiter: str) -> int:
        count = 0
        for line in sample:
            if delimiter in line.strip(f" {delimiter}"):
                cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter))]
                crowded = any(map(_NUMBERS_IN_ONE_CELL.search, cells[:12]))
                count += not crowded and any(map(is_time, cells))
        return count

    scores = {delimiter: sound_lines(delimiter) for delimiter in _DELIMITERS}
    scores[""] = sum(map(_is_spaced_row, sample))
    best = max(scores, key=scores.__getitem__)
    if best == "" and 2 * scores["\t"] > scores[""] + 1:
        return "\t"
    if not scores[best]:
        best = max(_DELIMITERS, key=lambda mark: sum(mark in line for line in texts[:_SAMPLE]))
        return best if any(best in line for line in texts[:_SAMPLE]) else ""
    return best


def _is_spaced_row(line: str) -> bool:
    label, *rest = _words(line)[:12] or [""]
    if is_time(label):
        # Alone on its line, 100,200,300 is three cells and not one number.
        return all(map(is_time, rest)) if rest else "," not in label
    return bool(rest) and all(map(is_time, rest)) and not re.search("[;|,]", label)


def _delimited(texts: list[str], delimiter: str) -> Iterator[tuple[int, list[str], str]]:
    if delimiter == "\t":
        texts = _without_padding_tabs(texts)
    rows = _plain_rows if _is_plain(texts, delimiter) else _csv_rows
    for number, cells in rows(texts, delimiter):
        has_label = cells and (" " in cells[0] or ":" in cells[0])
        yield number, _with_first_cell_split(cells) if has_label else cells, ""


def _is_plain(texts: list[str], delimiter: str) -> bool:
    """Nothing is quoted and no cell needs trimming, as in most files that a program wrote."""
    text = delimiter.join(["", *texts, ""])
    needs_care = any(odd in text for odd in ('"', "  ", f" {delimiter}", f"{delimiter} "))
    is_short = max(map(len, texts)) < csv.field_size_limit()
    return is_short and not needs_care and text.replace(delimiter, "").isprintable()


def _plain_rows(texts: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    return enumerate((line.split(delimiter) for line in texts), 1)


def _csv_rows(texts: list[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # A comment's quotation mark must not open a cell.
    plain = (line.replace('"', "'") if line.startswith(("# ", "//")) else line for line in texts)
    reader = csv.reader((f"{line}\n" for line in plain), delimiter=delimiter, skipinitialspace=True)
    swallowed_row = re.compile(rf"\n.*{re.escape(delimiter)}\d.*\n|{re.escape(delimiter)}\d+\n")
    number = 1
    try:
        for raw in reader:
            joined = "".join(raw)
            if "\n" in joined:
                at_end = reader.line_num == len(texts) and raw[-1].endswith("\n")
                if at_end or any(swallowed_row.search(cell[:5000]) for cell in raw):
                    raise InputError(f"row {number}: a quotation mark is not closed")
            is_simple = joined.isprintable() and "  " not in joined
            cells = list(map(str.strip if is_simple else _trimmed, raw))
            if '="' in joined:  # Excel's way to keep leading zeros.
                cells = [re.sub(r'^="(.*)"$', r"\1", cell) for cell in cells]
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"row {number}: a cell is too long, or a quotation is not closed"
        ) from None


def _trimmed(cell: str) -> str:
    return " ".join(cell.replace("\u200b", "").split())


def _with_first_cell_split(cells: list[str]) -> list[str]:
    """For a size line such as '20 5' above CSV rows, and for 'M1: 54, 83, 15'."""
    if not any(cells[1:]) and re.fullmatch(r"\d+( \d+)+", cells[0]):
        return cells[0].split()
    match = ":" in cells[0] and re.fullmatch(r"([^\W\d][^:]*?) ?: ?([\d.]+)", cells[0])
    if match and role_of(match[1]) in (Role.ONE_JOB, Role.ONE_MACHINE) and match[1][-1].isdecimal():
        return [match[1], match[2], *cells[1:]]
    return cells


def _without_padding_tabs(texts: list[str]) -> list[str]:
    """Tabs that only line the columns up leave the rows uneven until they are taken as one."""
    rows = [line.rstrip() for line in texts[:_SAMPLE] if "\t" in line.strip()]
    as_written = {line.count("\t") for line in texts[:_SAMPLE] if "\t" in line.strip()}
    collapsed = Counter(len(re.findall(r"\t[\t ]*", line.strip())) for line in rows)
    uneven = len(as_written) > 1 and len({line.count("\t") for line in rows}) > 1
    if uneven and len(collapsed) == 1:
        return [re.sub(r"\t[\t ]*", "\t", line.strip()) for line in texts]
    return texts


def _words(line: str) -> list[str]:
    """The cells of a line that spaces separate. A label may have several words."""
    words = line.split()
    if "".join(words).isdecimal() or not words:
        return words
    if words[0].startswith(("#", "//", "%")):
        return words
    if size := re.fullmatch(r"(\d+)[x×](\d+)", line.strip()):
        return [size[1], size[2]]
    line = _REMARK.sub("", " ".join(words)).rstrip(";, ")
    if match := _LABEL.match(line):
        label, rest = (match[1], match[2]) if match[1] else (match[3], match[4])
        return [label, *_with_units_joined(rest.split())]
    words = _with_units_joined([a or b for a, b in re.findall(r'"([^"]+)"(?!\S)|(\S+)', line)])
    first = next((index for index, word in enumerate(words) if is_time(word)), 0)
    if first and words.count(words[first - 1]) > 1:  # 'Job Machine 1 Machine 2' is a header.
        return words
    return [" ".join(words[:first]), *words[first:]] if first > 1 else words


def _with_units_joined(words: list[str]) -> list[str]:
    """Keeps '5 min' and 'Cut (min)' in one piece."""
    joined: list[str] = []
    for word in words:
        is_unit = joined and not word[-1].isdecimal() and unit_named(word)
        bracketed = word[0] in "([" and not unit_named(joined[-1] if joined else "")
        if is_unit and (bracketed or is_time(joined[-1])):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined


def _with_labels_joined(lines: list[SheetLine]) -> list[SheetLine]:
    """Makes one label of 'Job 7', and puts a label that has its own line before its times."""
    _join_numbered_words([line for line in lines if line.spaced and not line.is_numeric])
    named = (Role.ONE_JOB, Role.ONE_MACHINE)
    alone = [
        index
        for index, line in enumerate(lines[:-1])
        if line.filled == 1
        and not line.times
        and lines[index + 1].is_numeric
        and role_of(line.label) in named
    ]
    if len(alone) < 2 or alone[-1] - alone[0] != 2 * (len(alone) - 1):
        return lines
    for index in alone:
        line = lines[index + 1]
        line.cells, line.filled = [lines[index].label, *line.cells], line.filled + 1
    moved = set(alone)
    return [line for index, line in enumerate(lines) if index not in moved]


def _join_numbered_words(lines: list[SheetLine]) -> None:
    """A word that comes again and again before a number is part of a name with it."""
    uses: dict[str, list[str]] = {}
    for line in lines:
        for word, number in zip(line.cells, line.cells[1:], strict=False):
            if number.isdecimal() and not is_time(word) and f"{word} {number}" in line.spaced:
                uses.setdefault(word, []).append(number)
    stems = {
        word
        for word, numbers in uses.items()
        if len(set(numbers)) > 1
        and not word[-1].isdecimal()
        and (
            (len(word) > 1 and role_of(f"{word} 1") is not Role.UNKNOWN and _is_subject(word))
            or numbers == [str(k) for k in range(1, len(numbers) + 1)]
        )
    }
    for line in lines if stems else ():
        cells: list[str] = []
        for cell in line.cells:
            if cells and cells[-1] in stems and cell.isdecimal():
                cells[-1] += f" {cell}"
            else:
                cells.append(cell)
        line.cells, line.filled, line.times = cells, len(cells), sum(map(is_time, cells))


def _is_subject(word: str) -> bool:
    return role_of(word) in (Role.JOB, Role.MACHINE, Role.STEP) and not word.endswith("s")
