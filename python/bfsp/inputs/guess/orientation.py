"""Does a row stand for a job or for a machine?"""

from dataclasses import replace

from bfsp.basics.errors import InputError
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_numeric, is_serial, is_text, looks_like_identifiers
from bfsp.inputs.cells.flags import find_columns
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.layout import Inquiry
from bfsp.inputs.cells.table import Rows, Table, two_readings
from bfsp.inputs.cells.times import is_time, read_times
from bfsp.inputs.guess.rows import by_label, judge_rows, without
from bfsp.inputs.guess.weighing import PLAIN, Question

_SIDES: tuple[Rows, ...] = ("jobs", "machines")
VOTES = {"jobs": 1, "machines": -1, None: 0}


def with_jobs_as_rows(table: Table, inquiry: Inquiry) -> tuple[Table, int | None]:
    """The table, turned if each row is a machine; and then the column that names those."""
    jobs, options = without(table, judge_rows(table, [], inquiry, [by_label])), inquiry.options
    if _orientation(jobs, inquiry) == "jobs":
        return table, None
    label = _label_column(jobs)
    names = [] if label is None else table.columns[label]
    known = {fold(text) for name in names for text in (name, labels.split_unit(name)[0])}
    if options.columns and not known.issuperset(map(fold, options.columns)):
        chosen = find_columns(table, options.columns)
        label = None if label in chosen else label
        keep = tuple(str(table.column_numbers[c]) for c in chosen)
        skip = tuple(str(number) for number in table.column_numbers if str(number) not in keep)
        inquiry.options = replace(options, columns=None, keep=keep, skip=skip)
    return table.turned(label), label


def _label_column(table: Table) -> int | None:
    """The column that names the rows, whatever they are."""
    filled = [column for column in range(table.width) if any(table.columns[column])]
    if len(filled) < 2:
        return None
    first, second = filled[:2]
    title, cells = table.titles[first], table.columns[first]
    is_corner = role_of(title) in (Role.JOB, Role.MACHINE, Role.STEP, Role.SEQUENCE)
    if (
        is_text(cells)
        or is_corner
        or (not title if table.headed else looks_like_identifiers(cells))
    ):
        return second if is_text(table.columns[second]) and is_serial(cells) else first
    return None


def _orientation(table: Table, inquiry: Inquiry) -> Rows:
    options, label = inquiry.options, _label_column(table)
    if rows := options.rows or table.rows_are:
        return rows
    names, corner = ([], "") if label is None else (table.columns[label][:200], table.titles[label])
    numeric = [c for c, cells in enumerate(table.columns) if c != label and is_numeric(cells)]
    titles, machines = (
        [table.titles[c] for c in numeric],
        set(map(fold, () if options.columns else options.time_titles)),
    )
    down, across = ({fold(labels.split_unit(x)[0]) for x in own} for own in (names, titles))
    if machines & (down | across):
        return "jobs" if len(machines & across) > len(machines & down) else "machines"
    if names[1:] and down == across and is_text(names) and not options.columns:
        raise InputError(
            "the rows and the columns have the same names, as in a table of changeovers, which a "
            "line file takes. If these are processing times, use --rows jobs or --rows machines"
        )
    by_names, by_titles = VOTES[labels.named_things(names)], -VOTES[labels.named_things(titles)]
    by_corner, is_worded = VOTES[labels.subject(corner)], any(t and not is_time(t) for t in titles)
    is_tall, is_named = table.height > len(titles), is_text(names)
    # A product may be called 'Press cover' or 'M8', so its name doesn't beat the corner.
    score = 4 * (by_names + by_titles) + by_corner * (5 if is_worded and not by_titles else 1)
    why = "the titles and the corner disagree" if by_corner == -by_titles != 0 == by_names else ""
    if not (by_names or by_titles or is_worded) and by_corner and is_named:
        score += 1 if is_tall else -1  # 'Job, 1, 2, 3' may name the header's own row.
    elif not (by_names or by_titles or by_corner):
        facts = [x for x in (*table.titles, *names) if role_of(x) in (Role.QUANTITY, Role.OTHER)]
        if not (score := int(any(x in table.titles for x in facts))) and any(
            map(labels.is_known, facts)
        ):
            score = -int(not is_tall)
        elif not score:
            is_list = bool(names) and is_tall and (is_named or not table.headed)
            score = (table.height >= len(titles) or not is_named) if is_worded else is_list
        is_turned = (
            score > 0 and labels.is_series(titles) and is_named and not labels.is_series(names)
        )
        why = "the columns are numbered like orders, and the rows are not" if is_turned else ""
    if score:
        rows, other = _SIDES[:: 1 if score > 0 else -1]
        if why and not options.columns:
            question = Question("rows", f"a {rows[:-1]}", {"rows": rows}, {"rows": other})
            question.ask(inquiry, "each row", [PLAIN(why)])
        return rows
    if table.usual_rows or len(numeric) == table.height == 1 or not numeric:
        return table.usual_rows or "jobs"
    if not table.headed:  # A fault in the cells is the more useful message.
        read_times(table.with_columns(numeric), empty_as_zero=True)
    raise two_readings(
        table.height, len(numeric), "nothing says whether a row is a job or a machine"
    )
