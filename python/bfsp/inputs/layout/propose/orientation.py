"""Does a row stand for a job or for a machine?"""

from bfsp.basics.errors import InputError
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_numeric, is_serial, is_text, looks_like_identifiers
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Options, Rows, Table, two_readings
from bfsp.inputs.cells.times import is_time, read_times
from bfsp.inputs.layout.doubt import warn

_OPPOSITE: dict[Rows | None, Rows | None] = {"jobs": "machines", "machines": "jobs", None: None}


def orientation(table: Table, options: Options) -> tuple[Rows, list[str]]:
    """What the rows are, and the doubts."""
    label = label_column(table)
    names = [] if label is None else list(table.columns[label][:200])
    titles = [title for c, title in enumerate(table.titles) if c != label and title]
    if rows := options.rows or table.rows_are:
        return rows, []
    if machines := set(map(labels.fold, options.machines)):
        in_rows = machines & {labels.fold(labels.split_unit(name)[0]) for name in names}
        if in_rows or machines & {labels.fold(labels.split_unit(title)[0]) for title in titles}:
            return "machines" if len(in_rows) == len(machines) else "jobs", []
    if (
        len(names) > 1
        and sorted(map(labels.fold, names)) == sorted(map(labels.fold, titles))
        and is_text(names)
        and not options.columns
    ):
        raise InputError(
            "the rows and the columns have the same names, as in a table of changeovers, which a "
            "line file takes. If these are processing times, use --rows jobs or --rows machines"
        )
    rows, corner = _likely_rows(table), "" if label is None else table.titles[label]
    timed = [t for t, cells in zip(table.titles, table.columns, strict=True) if is_numeric(cells)]
    is_said = labels.subjects(corner) or labels.named_things(timed) or labels.named_things(names)
    is_turned = labels.is_series(timed) and is_text(names) and not labels.is_series(names)
    if rows == "machines" or is_said or options.columns or not is_turned:
        return rows, []
    why = "the columns are numbered like orders, and the rows are not"
    return rows, warn("each row", "a job", why, if_so="--rows jobs", if_not="--rows machines")


def label_column(table: Table) -> int | None:
    """The column that names the rows, whatever they are."""
    filled = [column for column in range(table.width) if any(table.columns[column])]
    if len(filled) < 2:
        return None
    first, second = filled[:2]
    title, cells = table.titles[first], table.columns[first]
    if is_text(cells):
        return first
    corner = role_of(title) in (Role.JOB, Role.MACHINE, Role.STEP, Role.ORDER)
    untitled = table.headed and not title
    if corner or untitled or (not table.headed and looks_like_identifiers(cells)):
        return second if is_text(table.columns[second]) and is_serial(cells) else first
    return None


def _likely_rows(table: Table) -> Rows:
    label = label_column(table)
    names = [] if label is None else list(table.columns[label])
    corner = "" if label is None else table.titles[label]
    numeric = [c for c, cells in enumerate(table.columns) if c != label and is_numeric(cells)]
    titles = [table.titles[column] for column in numeric]
    by_titles = _OPPOSITE[labels.named_things(titles)]
    by_names = labels.named_things(names)
    by_corner = next(iter(labels.subjects(corner)), None)
    signs = [sign for sign in (by_titles, by_names) if sign]
    # A product may be called 'Press cover' or 'M8', so one sign alone doesn't beat the corner.
    worded = any(title and not is_time(title) for title in titles)
    if by_corner and worded and not by_titles:
        return by_corner
    if len(set(signs)) == 1:
        return signs[0]
    if signs and by_corner:
        return by_corner
    if not signs and (guess := _unlabelled_orientation(table, names, titles, by_corner)):
        return guess
    if table.usual_rows:
        return table.usual_rows
    if len(numeric) == table.height == 1 or not numeric:
        return "jobs"
    # A fault in the cells is the more useful message, and needs no answer first.
    timed = table.with_columns(numeric)
    if not table.headed:
        read_times(timed, empty_as_zero=True)
    raise two_readings(
        table.height, len(numeric), "nothing says whether a row is a job or a machine"
    )


def _unlabelled_orientation(
    table: Table, names: list[str], titles: list[str], by_corner: Rows | None
) -> Rows | None:
    """When neither the titles nor the rows' names are known to be of jobs or of machines."""
    tall = table.height > len(titles)
    worded = any(title and not is_time(title) for title in titles)
    if by_corner:
        # 'Job, 1, 2, 3' may name the header's own row.
        return by_corner if tall == (by_corner == "jobs") or not is_text(names) else None
    if any(role_of(title) in (Role.QUANTITY, Role.OTHER) for title in table.titles):
        return "jobs"
    if any(
        role_of(name) in (Role.QUANTITY, Role.OTHER) and labels.is_known(name)
        for name in names[:100]
    ):
        return "machines" if not tall else None
    if worded:
        return "jobs" if table.height >= len(titles) or not is_text(names) else None
    return "jobs" if names and tall and (is_text(names) or not table.headed) else None
