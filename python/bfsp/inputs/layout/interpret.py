"""The one way from a table to its reading: take what is declared, propose the rest, then read."""

from dataclasses import replace

from bfsp.basics.doubts import Answer, Doubt, OpenDoubtError
from bfsp.basics.errors import InputError
from bfsp.inputs.cells.added import check_machines, with_added
from bfsp.inputs.cells.flags import declared, numbered_rows, rows_keywords, rows_where
from bfsp.inputs.cells.formulas import with_formulas, with_quantity
from bfsp.inputs.cells.labels import Role, fold, role_of
from bfsp.inputs.cells.layout import Inquiry, Layout
from bfsp.inputs.cells.table import Options, Table
from bfsp.inputs.guess.operations import propose_operations
from bfsp.inputs.guess.orientation import with_jobs_as_rows
from bfsp.inputs.guess.parallel import doubt_parallel
from bfsp.inputs.guess.wide import propose_wide
from bfsp.inputs.layout.matrix import doubt_pairs, has_pairs, read_pairs
from bfsp.inputs.layout.orders import declared_layout, has_declared_times, is_declared_wide
from bfsp.inputs.layout.reading import read_table
from bfsp.model.reading import Reading


def interpret(table: Table, options: Options) -> Reading:
    inquiry = Inquiry(options)
    written = replace(table, unit=table.unit or options.unit)
    if options.where:
        job = None if is_declared_wide(table, options) else declared(table, options, "job")
        written, inquiry.doubts = rows_where(written, options, job)
        if gone := table.height - written.height:
            inquiry.notes.append(f"rows left out by 'where': {gone:,} of {table.height:,}")
    table, inquiry.options = with_formulas(with_quantity(written, options), options)
    inquiry.notes += [f"times were worked out as {text}" for text in table.formulas.values()]
    _doubt_misfits(table, inquiry)
    try:
        if (layout := _layout(table, written, options, inquiry)) is None:
            doubt_pairs(table, inquiry)
            return read_pairs(table, inquiry.options).doubting(inquiry.doubts)
        if options.added:
            table = _with_added_orders(table, written, layout, options, inquiry)
        reading = read_table(table, layout, inquiry.options)
    except InputError as error:
        if not inquiry.doubts:
            raise error if isinstance(error, OpenDoubtError) else InputError(str(error)) from None
        # What is in doubt is the likely cause.
        doubt = error.doubt if isinstance(error, OpenDoubtError) else inquiry.doubts[0]
        raise OpenDoubtError(doubt, "\n  ".join(map(str, [error, *inquiry.doubts]))) from None
    return replace(reading.after(inquiry.notes), warnings=(*inquiry.doubts, *reading.warnings))


def _layout(table: Table, written: Table, given: Options, inquiry: Inquiry) -> Layout | None:
    """None for rows of 'machine time' pairs. `written` and `given` are without formulas."""
    if is_declared_wide(table, inquiry.options):
        return declared_layout(table, inquiry, operands=(written, given))
    if (layout := propose_operations(table, inquiry)) is None:
        if not given.columns and has_pairs(table):
            return None
        jobs, label = with_jobs_as_rows(table, inquiry)
        if has_declared_times(jobs, inquiry.options):
            layout = declared_layout(jobs, inquiry, operands=(written, given))
        else:
            layout = propose_wide(jobs, inquiry)
        if jobs.flipped:
            layout = replace(layout, form="machine", label_column=label)
    if not given.declares_times:
        doubt_parallel(table, layout, inquiry)
    return layout


def _with_added_orders(
    table: Table, written: Table, layout: Layout, given: Options, inquiry: Inquiry
) -> Table:
    """They come after the layout is settled, so that a total is still the last row for that."""
    assert given.added is not None
    if layout.form == "machine":
        raise InputError("--add needs orders that stand in rows, not in columns")
    job = layout.column_for("job")
    written, doubts = with_added(written, given.added, "" if job is None else table.titles[job])
    inquiry.doubts += doubts
    table, _ = with_formulas(with_quantity(written, given), given)
    if (machine := layout.column_for("machine")) is not None:
        check_machines(table, machine, layout.machines)
    return table


def _doubt_misfits(table: Table, inquiry: Inquiry) -> None:
    options = inquiry.options
    if len(numbered_rows(options.skip, table.strays)) < len(table.strays):
        question = f"not read: the numbers from row {table.strays[0]}, which don't fit the table"
        skip = Answer("if they are no times", rows_keywords(table.strays, options)[1])
        inquiry.doubts.append(Doubt("row", question, (skip, Answer("else mend them"))))
    settled = numbered_rows((*options.skip, *options.keep), table.overlong)
    if len(settled) < len(table.overlong):
        question = (
            f"row {table.overlong[0]} has more numbers than the header has titles, so its cells "
            "may be out of place, as after a decimal comma"
        )
        keep = Answer("if they are not", rows_keywords(table.overlong, options)[0])
        inquiry.doubts.append(Doubt("row", question, (keep, Answer("else mend them"))))


def split_instances(table: Table, options: Options) -> dict[str, Table]:
    """The parts of a table with a column that says which instance each row belongs to."""
    taken = set(map(fold, (*options.where, *options.titles.values(), *options.time_titles)))
    for column, title in enumerate(table.titles):
        if fold(title) in taken:
            continue
        cells = table.columns[column]
        if role_of(title) is Role.INSTANCE and all(cells) and 1 < len(set(cells)) < len(cells):
            rows: dict[str, list[int]] = {}
            for row, name in enumerate(cells):
                rows.setdefault(name, []).append(row)
            rest = table.with_columns([other for other in range(table.width) if other != column])
            return {name: rest.with_rows(part) for name, part in rows.items()}
    return {"": table}
