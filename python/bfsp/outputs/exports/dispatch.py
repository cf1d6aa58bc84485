"""A workbook's dispatch lists, to print and hang at each machine, or to fill in."""

from itertools import accumulate

import numpy as np

from bfsp.basics.text import shortened
from bfsp.outputs.exports.book import TableBook
from bfsp.outputs.exports.columns import SheetColumn, TimeColumns, text_column
from bfsp.outputs.lists import REAL_TIMES, DispatchColumn, DispatchLists
from bfsp.outputs.periods import Period
from bfsp.outputs.timetable import Timetable

# With more machines than this, the lists share one sheet, and each begins a page.
_MOST_SHEETS = 30
# Nobody prints more, and `check` must still be able to read the workbook.
MOST_OPERATIONS = 50_000
_WIDEST_NAME = 30


def render(timetable: Timetable, period: Period | None) -> bytes:
    """A workbook of the lists alone."""
    book = TableBook()
    add_dispatch_lists(book, timetable, TimeColumns(timetable), period)
    return book.to_bytes()


def add_dispatch_lists(
    book: TableBook, timetable: Timetable, times: TimeColumns, period: Period | None
) -> None:
    lists, labels = DispatchLists(timetable, period), timetable.machine_labels
    # Within a week of the start's full date, a weekday is enough, and the print is larger.
    is_brief = False
    if moments := timetable.operation_moments:
        longest = (moments["departure_at"] - moments["changeover_start_at"]).max()
        is_brief = bool(longest < np.timedelta64(6, "D"))

    def shown(column: DispatchColumn) -> SheetColumn:
        heading, kind, cells = column
        if kind == "text":
            return text_column(heading, cells, 23 if heading == "note" else _WIDEST_NAME)
        if kind == "count":
            return SheetColumn(heading, cells, len(heading) + 5)
        if kind == "moment":
            if heading in REAL_TIMES:
                # A time that is typed without its date would show as a Saturday of 1899.
                return SheetColumn(heading, cells, 12, "hh:mm", "left")
            return times.clock_times(heading, cells, brief=is_brief and heading != "start")
        return times.lengths(heading, cells)

    if len(labels) <= _MOST_SHEETS:
        for machine, label in enumerate(labels):
            caption = f"{shortened(label, 40)}: dispatch list for {lists.subject}"
            columns = list(map(shown, lists.columns([machine])))
            book.add(book.free_title(label), columns, caption=caption, ruled=True)
        return
    counts = list(map(len, lists.turns))
    book.add(
        "Dispatch",
        list(map(shown, lists.columns(range(len(labels))))),
        caption=f"Dispatch lists for {lists.subject}",
        ruled=True,
        filtered=True,
        new_pages=sorted(set(accumulate(counts)) - {0, sum(counts)}),
    )
