"""Finding a header by the titles that a flag or a line file declares."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from bfsp.inputs.cells.flags import needed_titles, titled_columns
from bfsp.inputs.cells.formulas import operand_titles
from bfsp.inputs.cells.labels import fold, is_fact
from bfsp.inputs.cells.table import Options
from bfsp.inputs.cells.times import is_time
from bfsp.inputs.formats.lines import SheetLine


class TitledHeader(NamedTuple):
    at: int
    """Its index among the lines."""
    width: int
    times: list[int]
    facts: list[int]
    """The other declared columns, but for that of the jobs' names."""
    may_be_empty: bool

    def timed(self, line: SheetLine) -> int:
        """How many of its declared times a line has."""
        return sum(is_time(line.cells[c]) for c in self.times if c < len(line.cells))

    def is_order(self, line: SheetLine) -> bool:
        """Its declared cells show a row of the table, whatever it looks like."""
        cells, timed = [*line.cells, *[""] * (self.width - len(line.cells))], self.timed(line)
        if timed in (0, len(self.times)):
            return bool(timed)
        is_footer = line.after_gap and (is_fact(line.label) or line.label.endswith(":"))
        return any(cells[c] for c in self.facts) or (self.may_be_empty and not is_footer)


def titled_header(lines: Sequence[SheetLine], options: Options) -> TitledHeader | None:
    """The first line that has all the declared titles, if cells are parted by more than spaces."""
    if not options.declares_times or options.rows == "machines":
        return None
    numbered = {*options.time_titles} if options.machines else set()  # As work centres often are.
    for index, (line, below) in enumerate(pairwise(lines)):
        is_row = line.times and line.times > sum(map(numbered.__contains__, line.cells))
        if is_row or line.spaced or line.is_comment:
            continue
        places = titled_columns(line.cells)
        # R writes no title above the names of the rows.
        is_short = len(below.cells) == len(line.cells) + 1 and not is_time(below.label)
        is_short = is_short and all(line.cells) and all(map(is_time, below.cells[1:]))
        if options.declares_operations:
            wanted = [options.titles.get("time", "")]
        else:
            wanted = [*(options.columns or needed_titles(options, lambda t: fold(t) in places))]  # noqa: B023
        named = {use: title for use, title in options.titles.items() if title != "none"}
        if line.times and all(map(is_time, [*wanted, *named.values()])):
            continue
        job = _columns([named.pop("job")], places) if "job" in named else []
        times, facts = _columns(wanted, places), _columns(list(named.values()), places)
        if times and facts is not None and job is not None and not (is_short and 0 in times):
            may_be_empty = options.overtaking or options.empty_as_zero
            return TitledHeader(index, len(line.cells), times, facts, may_be_empty)
    return None


def _columns(wanted: Sequence[str], places: dict[str, int]) -> list[int] | None:
    """None unless each is a title, or a formula or a range of titles."""
    if any(is_time(text) and fold(text) not in places for text in wanted):
        return None
    titles = [
        own for text in wanted for own in ([text] if fold(text) in places else operand_titles(text))
    ]
    found = [places[fold(title)] for title in titles if fold(title) in places]
    return found if len(found) == len(titles) else None
