"""Benchmark files: a size line, then the times, perhaps many times over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, quoted
from bfsp.inputs.benchmarks import plants
from bfsp.inputs.benchmarks.extras import unknown_numbers, with_extras
from bfsp.inputs.benchmarks.taillard import generate
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_serial
from bfsp.inputs.cells.flags import numbered_rows
from bfsp.inputs.cells.table import Options, Rows, Table, two_readings
from bfsp.inputs.cells.times import is_time, rough_value, whole_number
from bfsp.inputs.formats.lines import Line, Sheet
from bfsp.inputs.formats.titled import titled_header
from bfsp.inputs.guess import captions
from bfsp.inputs.layout.found import Found, check_instance_count, find_tables
from bfsp.inputs.layout.matrix import pair_route, read_flat, read_matrix, read_pairs
from bfsp.model.reading import Reading
from bfsp.model.ticks import check_size


@dataclass(frozen=True)
class _Size:
    numbers: list[int]
    """The two counts, and whatever follows them, such as a seed and bounds."""
    start: int
    body: int
    """Indexes of the size line and of the first line of times."""
    paired: bool = False
    """The first rows look like 'machine time' pairs."""
    numbered: bool = False
    """The first `a` rows begin with their own number."""

    @property
    def a(self) -> int:
        return self.numbers[0]

    @property
    def b(self) -> int:
        return self.numbers[1]

    def rows_for(self, width: int) -> int | None:
        """How many rows there must be if they are this wide: plain, pairs or numbered."""
        a, b = self.a, self.b
        shapes = ((b, a), (a, b), (2 * b, a), (2 * a, b), (b + 1, a), (a + 1, b), (2 * b + 1, a))
        if (self.paired and width == 2 * b) or (self.numbered and width == b + 1):
            return a
        return next((rows for fitting, rows in shapes if fitting == width), None)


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
    sizes = _sizes(lines)
    if not sizes:
        return _tables_and_extras(sheet)
    if any(line.alike for line in lines):
        return _instances(sheet.in_full())
    place = {id(line): index for index, line in enumerate(sheet.lines)}
    found, done = [], 0
    for size, following in zip(sizes, [*sizes[1:], None], strict=True):
        stop = following.start if following else len(lines)
        end = _end_of_run(lines, size.body, stop)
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


def _end_of_run(lines: list[Line], start: int, stop: int) -> int:
    return next((k for k in range(start + 1, stop) if not lines[k].is_data), stop)


def _sizes(lines: list[Line]) -> list[_Size]:
    index = next((k for k, line in enumerate(lines) if line.is_numeric), len(lines))
    if sum(line.is_data and line.times > 1 for line in lines[max(index - 2, 0) : index]) == 2:
        return []
    # The number of instances may come first.
    counts_them = index + 1 < len(lines) and lines[index].filled == 1 < lines[index + 1].filled < 3
    size = (counts_them and _size_at(lines, index + 1, first=False)) or _size_at(lines, index)
    sizes = []
    while size:
        sizes.append(size)
        check_instance_count(len(sizes))
        width = lines[size.body].filled
        rows = size.rows_for(width) or (size.a * size.b + width - 1) // width
        # A line of due dates may come before the rows.
        rest = [line.filled for line in lines[size.body + 1 : size.body + 1 + size.a]]
        dated = size.a if width == size.a != size.b and rest == [size.b] * size.a else 0
        due, later, size = size.body + rows, range(size.body + 1 + dated, len(lines)), None
        for index in later:
            # Before its rows are complete, only a narrower line can begin another instance.
            if (index >= due or lines[index].filled < min(width - 1, 6)) and (
                size := _size_at(lines, index, first=False)
            ):
                break
    return sizes


def _size_at(lines: list[Line], start: int, *, first: bool = True) -> _Size | None:
    if start + 1 >= len(lines) or not lines[start].is_numeric or lines[start].filled > 8:
        return None
    count = 1
    if lines[start].filled == 1:
        while count < 5 and start + count < len(lines) and lines[start + count].filled == 1:
            count += 1
        count = 2 if count == 5 or start + count == len(lines) else count
    head = [line for line in lines[start : start + count] if line.is_numeric]
    cells = [cell for line in head for cell in line.values]
    numbers = [whole_number(cell) or 0 for cell in cells]
    after = start + len(head)
    body = next((k for k in range(after, min(after + 6, len(lines))) if _is_body(lines, k)), None)
    if body is None or (len(cells) > 2 and is_serial(cells)) or not lines[start].cells[0]:
        return None
    if not first and len(numbers) > 3 and is_serial([str(number) for number in sorted(numbers)]):
        return None  # A stored answer: a sequence.
    if len(numbers) == 1:
        return _one_count(lines, numbers[0], start, body) if first else None
    top = lines[body : body + 2]
    paired = len(top) == 2 and all(pair_route(line.values) for line in top)
    firsts = [line.label for line in lines[body : body + min(numbers[0], 50)]]
    numbered = len(firsts) == min(numbers[0], 50) > 2 and is_serial(firsts)
    size = _Size(numbers, start, body, paired, numbered)
    return size if size.a and size.b and _is_size(lines, size, len(head), first) else None


def _is_body(lines: list[Line], index: int) -> bool:
    line = lines[index]
    fact = labels.role_of(line.label) is labels.Role.OTHER
    return line.is_data and (line.is_numeric or not (fact or line.times == 1 < line.filled - 1))


def _one_count(lines: list[Line], count: int, start: int, body: int) -> _Size | None:
    height, width = _end_of_run(lines, body, len(lines)) - body, lines[body].times
    if width > 1 and count in (height, width):
        return _Size([count, width if count == height else height], start, body)
    return None


def _is_size(lines: list[Line], size: _Size, head: int, first: bool) -> bool:
    """Whether some numbers are a size line, and not a row of times or a note."""
    top, width = lines[size.body], lines[size.body].times
    rows, own_width = size.rows_for(width), lines[size.start].filled
    caption = lines[size.start - 1] if size.start else None
    if caption and not caption.times and len(labels.subjects(caption.text)) == 2:
        is_header = caption.filled == width == own_width and size.body == size.start + head
        if not is_header and labels.named_things(caption.cells) is None:
            return True
    if caption and first and not caption.times and _is_as_wide(caption, top):
        # Under a header, a size line has to be a better fit than a row of the table.
        is_header = not caption.spaced or bool(labels.named_things(caption.cells))
        if is_header and size.body == size.start + head:
            return False
    if width != own_width or size.body > size.start + head or not top.is_numeric:
        following = lines[size.body : size.body + 2]
        is_table = len(following) == 2 and following[1].times == width
        return bool(rows) or (len(size.numbers) == 2 and (first or is_table)) or _wraps(lines, size)
    if (
        width == 1 < size.b
        and sum(line.filled == size.b for line in lines[size.body :]) == size.a > 1
    ):
        return first
    if width == 1 and size.a * size.b == len(lines) - size.body:
        return True
    if width not in (size.a, size.b) or rows is None or rows == 1:
        return False
    # What follows the counts is a seed or a bound, and larger than a time.
    if width > 2 and max(size.numbers[2:]) <= max(whole_number(cell) or 0 for cell in top.values):
        return False
    run = list(islice(_same_width(lines, size.body, width), rows + 1))
    if len(run) <= rows:
        # Taillard's seed shows a size line even if the file is cut off.
        return len(run) == rows or (width == 5 and size.numbers[2] > 10**6)
    # Another instance must follow.
    counts = run[-1].values[:2]
    return counts == lines[size.start].values[:2] or (run[-1].after_gap and str(width) in counts)


def _is_as_wide(header: Line, row: Line) -> bool:
    """A workbook's rows end at their last filled cell."""
    names = labels.named_things(header.cells) or labels.role_of(header.label) is labels.Role.JOB
    is_wider = len(header.cells) > len(row.cells) and not header.spaced
    return len(header.cells) == len(row.cells) or bool(is_wider and names and header.filled > 2)


def _same_width(lines: list[Line], start: int, width: int) -> Iterator[Line]:
    for index in range(start, len(lines)):
        if not lines[index].is_data or lines[index].filled != width:
            return
        yield lines[index]


def _wraps(lines: list[Line], size: _Size) -> bool:
    count = 0
    for line in lines[size.body : size.body + min(size.a * size.b, 5000)]:
        count += line.times
        if count >= size.a * size.b or not line.is_numeric:
            break
    return count == size.a * size.b


@dataclass(frozen=True)
class _Block:
    sheet: Sheet
    size: _Size
    size_row: int
    body: list[Line]
    caption: list[Line]
    after: list[Line]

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

    def _table(self) -> tuple[Table, list[Line]]:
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


def _total(line: Line) -> float:
    return sum(map(rough_value, line.values))


def _without_margins(line: Line, model: Line) -> list[str]:
    """The cells, but for the empty ones with which every row begins or ends."""
    start, end = 0, len(line.cells)
    width = max(k for k, cell in enumerate(model.cells) if cell) + 1
    while not line.cells[start] and not model.cells[start]:
        start += 1
    while end > width and not line.cells[end - 1]:
        end -= 1
    return line.cells[start:end]
