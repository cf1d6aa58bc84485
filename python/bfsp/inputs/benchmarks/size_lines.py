"""Telling a benchmark file's size lines from its rows of times."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_serial
from bfsp.inputs.cells.times import whole_number
from bfsp.inputs.formats.lines import SheetLine
from bfsp.inputs.layout.found import check_instance_count
from bfsp.inputs.layout.matrix import pair_route


@dataclass(frozen=True)
class Size:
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


def end_of_run(lines: list[SheetLine], start: int, stop: int) -> int:
    return next((k for k in range(start + 1, stop) if not lines[k].is_data), stop)


def find_sizes(lines: list[SheetLine]) -> list[Size]:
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


def _size_at(lines: list[SheetLine], start: int, *, first: bool = True) -> Size | None:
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
    size = Size(numbers, start, body, paired, numbered)
    return size if size.a and size.b and _is_size(lines, size, len(head), first) else None


def _is_body(lines: list[SheetLine], index: int) -> bool:
    line = lines[index]
    fact = labels.role_of(line.label) is labels.Role.OTHER
    return line.is_data and (line.is_numeric or not (fact or line.times == 1 < line.filled - 1))


def _one_count(lines: list[SheetLine], count: int, start: int, body: int) -> Size | None:
    height, width = end_of_run(lines, body, len(lines)) - body, lines[body].times
    if width > 1 and count in (height, width):
        return Size([count, width if count == height else height], start, body)
    return None


def _is_size(lines: list[SheetLine], size: Size, head: int, first: bool) -> bool:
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


def _is_as_wide(header: SheetLine, row: SheetLine) -> bool:
    """A workbook's rows end at their last filled cell."""
    names = labels.named_things(header.cells) or labels.role_of(header.label) is labels.Role.JOB
    is_wider = len(header.cells) > len(row.cells) and not header.spaced
    return len(header.cells) == len(row.cells) or bool(is_wider and names and header.filled > 2)


def _same_width(lines: list[SheetLine], start: int, width: int) -> Iterator[SheetLine]:
    for index in range(start, len(lines)):
        if not lines[index].is_data or lines[index].filled != width:
            return
        yield lines[index]


def _wraps(lines: list[SheetLine], size: Size) -> bool:
    count = 0
    for line in lines[size.body : size.body + min(size.a * size.b, 5000)]:
        count += line.times
        if count >= size.a * size.b or not line.is_numeric:
            break
    return count == size.a * size.b
