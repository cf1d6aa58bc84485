"""The layout of a table of orders whose columns of times a flag or a line file declares."""

from bfsp.basics.errors import InputError
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_text
from bfsp.inputs.cells.flags import find_columns, needed_titles, titled_columns
from bfsp.inputs.cells.formulas import operand_columns
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.layout import ASKED, Inquiry, Layout, Part
from bfsp.inputs.cells.orders import rows_without_orders
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.guess.facts import with_facts


def time_titles(table: Table, options: Options) -> list[str]:
    """The titles of the table's columns from which declared times come."""
    return [table.titles[column] for column in operand_columns(table, options)]


def is_declared_wide(table: Table, options: Options) -> bool:
    """What is declared leaves no doubt that each row is a job."""
    if options.declares_operations or options.rows == "machines" or not options.declares_times:
        return False
    titles = titled_columns(table.titles)
    if options.machines and all(fold(title) in titles for title in _asked(table, options)):
        return True
    try:
        times = _times(table, options) if options.rows else []
    except InputError:  # They may be the machines of long form.
        return False
    return bool(times) and not any(is_text(table.columns[column]) for column in times)


def has_declared_times(table: Table, options: Options) -> bool:
    """A line file's machines also fit times that have no titles, or M1, M2, ..."""
    names = {fold(labels.split_unit(title)[0]) for title in table.titles}
    generic = sum(map(labels.is_generic_machine, names))
    is_named = not names.isdisjoint(map(fold, options.time_titles))
    is_titled = table.headed and (is_named or generic != len(options.machines))
    return bool(options.columns or (options.machines and is_titled))


def declared_layout(table: Table, inquiry: Inquiry, *, operands: tuple[Table, Options]) -> Layout:
    """`operands` are the table and the options before formulas, where a total's sums hold."""
    options = inquiry.options
    times = _times(table, options)
    written, given = operands
    used = operand_columns(written, given) if table.formulas else []
    if summed := [column for column in used if not _is_count(written.titles[column])]:
        left_out = rows_without_orders(written, summed, inquiry)
    else:
        left_out = rows_without_orders(table, times, inquiry)
    jobs = table.without_rows({part.index for part in left_out})
    names, units = labels.names_and_units(table.titles)
    parts = [Part(column, "times", (ASKED,), names[column], units[column]) for column in times]
    columns = with_facts(jobs, parts, {}, inquiry)
    return Layout("job", columns, left_out, declared=tuple(_asked(table, options)))


def _is_count(title: str) -> bool:
    return labels.is_quantity(title) or labels.is_rate(title)


def _asked(table: Table, options: Options) -> list[str]:
    titles = titled_columns(table.titles)
    return needed_titles(options, lambda title: fold(title) in titles)


def _times(table: Table, options: Options) -> list[int]:
    if not options.columns:
        return find_columns(table, _asked(table, options), "the line file's machines")
    first, *rest = times = find_columns(table, options.columns)
    names_jobs = role_of(table.titles[first]) is Role.JOB and is_text(table.columns[first])
    return rest if rest and names_jobs else times
