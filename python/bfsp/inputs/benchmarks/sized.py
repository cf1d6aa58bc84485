"""Benchmark files: a size line, then the times, perhaps many times over."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, quoted
from bfsp.inputs.benchmarks import plants
from bfsp.inputs.benchmarks.extras import unknown_numbers, with_extras
from bfsp.inputs.benchmarks.size_lines import Size, end_of_run, find_sizes
from bfsp.inputs.benchmarks.taillard import generate
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_serial
from bfsp.inputs.cells.flags import numbered_rows
from bfsp.inputs.cells.table import Options, Rows, Table, two_readings
from bfsp.inputs.cells.times import is_time, rough_value
from bfsp.inputs.formats.lines import Sheet, SheetLine
from bfsp.inputs.formats.titled import titled_header
from bfsp.inputs.guess import captions
from bfsp.inputs.layout.found import Found, find_tables
from bfsp.inputs.layout.matrix import pair_route, read_flat, read_matrix, read_pairs
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size


def find_instances(sheet: Sheet, options: Options | None = None) -> list[Found]:
    """Every instance in a sheet, with size lines or without."""
    if options and options.format:
        return [Found(partial(plants.read_plant, sheet))]
    if options and titled_header(sheet.lines[:500], options):
        return find_tables(sheet, options)
    found = _instances(sheet)
    return [plants.or_hybrid(found[0], sheet)] if len(found) == 1 else found


def _instances(sheet: Sheet) -> list[Found]:
    lines = [line for line in sheet.lines if not line.is_comment]
    foot = lines[-2:] if len(lines) > 2 and lines[-1].is_numeric and lines[0].is_numeric else []
    if foot and not foot[0].times and len(labels.subjects(foot[0].text)) == 2 <= foot[1].filled:
        return _instances(replace(sheet, lines=foot + lines[:-2]))
    sizes = find_sizes(lines)
    if not sizes:
        return _tables_and_extras(sheet)
    if any(line.alike for line in lines):
        return _instances(sheet.in_full())
    place = {id(line): index for index, line in enumerate(sheet.lines)}
    found, done = [], 0
    for size, following in zip(sizes, [*sizes[1:], None], strict=True):
        stop = following.start if following else len(lines)
        end = end_of_run(lines, size.body, stop)
        first, body, last = (place[id(lines[k])] for k in (size.start, size.body, end - 1))
        caption = [line for line in sheet.lines[done:body] if not line.is_numeric]
        after = [line for line in lines[end:stop] if not following or line.is_numeric]
        block = _Block(
            sheet, size, lines[size.start].number, lines[size.body : end], caption, after
        )
        summary = f"{size.a} × {size.b}, from row {sheet.lines[first].number}"
        found.append(Found(block.read, captions.name_in(caption), summary))
        done = last + 1
    return found


def _tables_and_extras(sheet: Sheet) -> list[Found]:
    """Bare times may be followed by a heading and by square tables of another width."""
    lines = sheet.lines
    start = next((k for k, line in enumerate(lines[:50]) if line.is_numeric), len(lines))
    end = next((k for k in range(start, len(lines)) if not lines[k].is_numeric), len(lines))
    later = [line for line in lines[end:] if line.is_numeric]
    if not later or end - start < 2:
        return find_tables(sheet)
    sides = {end - start, lines[start].filled}
    is_square = later[0].filled in sides - {lines[start].filled} and len(later) >= later[0].filled
    heading = lines[end].text
    if not (is_square or labels.is_timetable_fact(heading) or labels.is_due(heading)):
        return find_tables(sheet)

    def read(item: Found, options: Options) -> Reading:
        return with_extras(item.read(options), lines[end:], options, least=1)

    found = find_tables(replace(sheet, lines=lines[:end]))
    return [replace(item, read=partial(read, item)) for item in found]


@dataclass(frozen=True)
class _Block:
    sheet: Sheet
    size: Size
    size_row: int
    body: list[SheetLine]
    caption: list[SheetLine]
    after: list[SheetLine]

    @property
    def _says(self) -> str:
        return f"the size line (row {self.size_row}) says {self.size.a} and {self.size.b}"

    def read(self, options: Options) -> Reading:
        a, b = self.size.a, self.size.b
        check_size(max(a, b), min(a, b))
        if skipped := numbered_rows(options.skip, [line.number for line in self.body]):
            body = [line for k, line in enumerate(self.body) if k not in skipped]
            return replace(self, body=body or self.body).read(replace(options, skip=()))
        numeric = [line for line in self.body if is_time(line.label)]
        header = self.caption[-1] if self.caption else None
        headed = header and header.number > self.size_row and labels.named_things(header.cells)
        is_long = len(self.body) == a * b > max(a, b) and self.body[0].filled == 3
        if headed or is_long or 2 * len(numeric) <= len(self.body[: max(a, b)]) - 1 or not numeric:
            return self._read_labelled(options)
        block = self._times_apart()
        table, after = block._table()
        reading = self._read_numbers(table, options)
        # Fewer numbers may be a stored answer: a sequence, its makespan and bounds.
        reading = with_extras(reading, after, options, least=2 * len(reading.times) + 3)
        # A seed or a bound is large, but a count of factories or stations is not.
        is_counted = len(self.size.numbers) > 2 and 0 < max(self.size.numbers[2:]) < 10
        is_above = after and after[0].is_numeric and after[0].number < table.row_numbers[0]
        if (is_counted or is_above) and not (options.extras or reading.warnings):
            row = self.body[0].number - 1 if is_counted else after[0].number
            reading = reading.doubting([plants.doubt_of_lines(self.sheet) or unknown_numbers(row)])
        notes = [] if reading.features else captions.left_out_note(after)
        if table.width == len(self.size.numbers) and table.row_numbers[0] == self.size_row + 1:
            notes.insert(0, f"row {self.size_row} was read as the size line, not as times")
        return reading.after(notes)

    def _times_apart(self) -> "_Block":
        """Due dates may stand before the times or between them, in lines of another width."""
        a, b = self.size.a, self.size.b
        for width, count in ((b, a), (2 * b, a), (a, b)):
            own = [line for line in self.body if line.filled == width]
            rest = [line for line in self.body if line.filled != width]
            if width == a == b and len(own) == a + a * b:
                own, rest = own[:a], own[a:] + rest
            elif width == a == b and len(own) == a + 1 and _total(own[0]) > 3 * _total(own[1]):
                own, rest = own[1:], own[:1] + rest
            is_sound = width > 1 and (width != 2 * b or all(pair_route(x.values) for x in own))
            if is_sound and len(own) == count > 1 and all(line.is_numeric for line in rest):
                return replace(self, body=own, after=rest + self.after)
        return self

    def _read_labelled(self, options: Options) -> Reading:
        lines = [line for line in self.caption if line.number > self.size_row] + self.body
        usual = self._rows_by_size(len(self.body))
        tables = find_tables(replace(self.sheet, lines=lines + self.after), usual_rows=usual)
        if not tables:
            raise InputError(f"{self._says}, but no table of times follows it")
        return tables[0].of_size((self.size.a, self.size.b), self._says).read(options)

    def _table(self) -> tuple[Table, list[SheetLine]]:
        """The rows that the size line announces, and the lines after them."""
        a, b, body = self.size.a, self.size.b, self.body
        facts = {"delimiter": self.sheet.delimiter, "unit": captions.unit_in(self.caption)}
        cells = [_without_margins(line, self.body[0]) for line in body]
        widths = [len(row) for row in cells[: max(a, b)]]
        width = max(dict.fromkeys(widths[:50]), key=widths.count)
        rows = self.size.rows_for(width)
        if self.size.paired and width == 2 * a == b and len(body) >= b:
            rows = b
        plain = [row for row, line in zip(cells, body, strict=True) if line.is_numeric]
        is_matrix = self.size.paired or (len(plain) in (a, b) and width in (a, b))
        if not is_matrix and sum(map(len, plain)) == a * b:
            flat = [cell for row in plain for cell in row]
            notes = [line for line in body if not line.is_numeric] + self.after
            return Table.of([], [flat], [body[0].number], **facts), notes
        if rows is None:
            raise InputError(
                f"row {body[0].number} has {counted(width, 'value')}, but {self._says}"
            )
        for line, row in zip(body[:rows], cells, strict=False):
            if len(row) != width:
                raise InputError(
                    f"row {line.number}, column {min(len(row), width) + 1}: the row has "
                    f"{counted(len(row), 'value')}, but {width} are expected, as {self._says}"
                )
        if len(body) < rows:
            stop = f"at {quoted(self.after[0].text)}" if self.after else "and may be cut off"
            raise InputError(
                f"row {body[-1].number + 1}, column 1: the times end after {len(body)} of {rows} "
                f"rows {stop}; {self._says}"
            )
        if len(body) > rows and body[rows].is_numeric and len(cells[rows]) == width:
            raise InputError(
                f"row {body[rows].number}: more than {counted(rows, 'row')} of times, "
                f"but {self._says}. Leave out what is not times: --skip {body[0].number} if it is "
                f"row {body[0].number}, or --skip {body[rows].number} "
                f"if it is row {body[rows].number}"
            )
        numbers = [line.number for line in body[:rows]]
        table = Table.of([], cells[:rows], numbers, lettered=self.sheet.lettered, **facts)
        return table, body[rows:] + self.after

    def _read_numbers(self, table: Table, options: Options) -> Reading:
        a, b = self.size.a, self.size.b
        if table.height == 1 and table.width == a * b and min(a, b) > 1:
            return self._read_wrapped(table, options)
        names: Sequence[str] | None = None
        if table.width * table.height != a * b and not options.columns:
            first_row = [column[0] for column in table.columns]
            other = a * b // table.height
            if table.width >= 2 * other and pair_route(first_row[table.width % 2 :]):
                return read_pairs(table, options)
            if table.width != other + 1 or not is_serial(table.columns[0]):
                raise InputError(
                    f"row {table.row_numbers[0]} has {table.width} values, but {self._says}, and "
                    "they are not 'machine time' pairs: name the columns of times with --columns"
                )
            names, table = table.columns[0], table.with_columns(range(1, table.width))
        rows = options.rows or self._orientation(table, options)
        reading = read_matrix(table, replace(options, rows=rows))
        if names is None:
            return reading
        note = f"column 1 was read as {rows[:-1]} numbers, not as times"
        return replace(reading, job_names=names if rows == "jobs" else None).after([note])

    def _read_wrapped(self, stream: Table, options: Options) -> Reading:
        """Times whose line breaks mean nothing."""
        jobs, machines = self.size.a, self.size.b
        said = self._counted()
        if said == ["machines", "jobs"]:
            jobs, machines = machines, jobs
        rows = options.rows or ("machines" if self._is_taillard() else None)
        cells = [column[0] for column in stream.columns]
        return read_flat(cells, jobs, machines, replace(options, rows=rows))

    def _counted(self) -> list[Rows]:
        """Which of the two counts comes first, if the words before them say."""
        before = [line for line in self.caption if line.number < self.size_row]
        return labels.subjects(before[-1].text) if before and not before[-1].times else []

    def _is_taillard(self) -> bool:
        text = " ".join(line.text.lower() for line in self.caption[-3:])
        return "initial seed" in text and "processing times" in text

    def _rows_by_size(self, height: int) -> Rows | None:
        a, b = self.size.a, self.size.b
        said = self._counted()
        if a == b or (len(said) < 2 and a < b):
            return None
        jobs = b if said == ["machines", "jobs"] else a
        return "jobs" if abs(height - jobs) < abs(height - (a + b - jobs)) else "machines"

    def _orientation(self, table: Table, options: Options) -> Rows:
        a, b = self.size.a, self.size.b
        if rows := self._rows_by_size(table.height) or captions.rows_in(self.caption):
            return rows
        times = read_matrix(table, replace(options, rows="jobs")).times.tolist()
        turned = [list(column) for column in zip(*times, strict=True)]
        drawn = generate(a, b, self.size.numbers[2]) if len(self.size.numbers) > 2 else None
        if times in (drawn, turned):
            return "jobs"
        if turned == drawn or self._is_taillard():
            return "machines"
        why = "the table is square" if a == b else f"{self._says}, but not which is the jobs"
        raise two_readings(table.height, table.width, why)


def _total(line: SheetLine) -> float:
    return sum(map(rough_value, line.values))


def _without_margins(line: SheetLine, model: SheetLine) -> list[str]:
    """The cells, but for the empty ones with which every row begins or ends."""
    start, end = 0, len(line.cells)
    width = max(k for k, cell in enumerate(model.cells) if cell) + 1
    while not line.cells[start] and not model.cells[start]:
        start += 1
    while end > width and not line.cells[end - 1]:
        end -= 1
    return line.cells[start:end]
