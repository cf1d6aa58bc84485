"""A plan for Python's users: as a pandas data frame, and as a table in a notebook."""

from html import escape
from typing import Any

from bfsp.basics.notebook import MOST_ROWS, html_table
from bfsp.basics.text import amount_text, counted, number_text
from bfsp.instance import Instance, full_name, job_columns
from bfsp.model.dates import clock_text
from bfsp.model.operations import Operations
from bfsp.outputs import tables, wording
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result


def data_frame(
    instance: Instance, operations: Operations, proved_infeasible: bool | None = None
) -> Any:
    """A row for each operation. A clock time stands in place of its number.

    If it isn't known what was proved of the breaches, they are named without a verdict.
    """
    try:
        import pandas  # type: ignore[import-untyped]
    except ImportError:
        raise ImportError(
            "a data frame needs pandas: install it with 'pip install pandas'"
        ) from None

    timetable = Timetable(instance, operations, proved_infeasible=bool(proved_infeasible))
    columns = tables.operation_labels(timetable)
    for name, ticks in timetable.shown(timetable.operation_times()).items():
        times = ticks if instance.scale == 1 else ticks / instance.scale
        columns[name] = timetable.operation_moments.get(f"{name}_at", times)
    if timetable.breaches:
        verdict = "" if proved_infeasible is None else wording.breach_verdict(timetable)
        columns["breach"] = tables.breach_cells(timetable, verdict)
    frame = pandas.DataFrame(tables.by_operation(timetable, columns))
    if timetable.count:
        frame.attrs["count"] = timetable.count
    return frame


def result_html(result: Result) -> str:
    """The main figures, and the first jobs."""
    instance, timetable = result.instance, Timetable.of(result)
    jobs, table = timetable.sequence[:MOST_ROWS], tables.job_table(timetable)
    facts = [f"makespan {amount_text(result.makespan, instance.unit)}"]
    if result.objective != "makespan":
        facts.insert(0, f"{result.objective} {number_text(result.value)}")
    facts.insert(1, "optimal" if result.optimal else f"at least {number_text(result.lower_bound)}")
    if timetable.ends_at:
        facts.append(f"ends {clock_text(timetable.ends_at)}")
    columns = [("Position", range(1, len(jobs) + 1)), *job_columns(instance, jobs)]
    if "line" in table.labels:
        columns.append(("Line", table.labels["line"][:MOST_ROWS].tolist()))
    for name in ("enters", "leaves"):
        cells: list[Any] = tables.numbers(instance, table.times[name][:MOST_ROWS])
        if table.moments:
            cells = list(map(clock_text, table.moments[f"{name}_at"][:MOST_ROWS].tolist()))
        columns.append((name.capitalize(), cells))
    if timetable.has_due:
        late = table.times["tardiness"]
        facts.append(f"{int((late > 0).sum()):,} of {counted(instance.jobs, 'job')} late")
        columns.append(("Late by", [t or None for t in tables.numbers(instance, late[:MOST_ROWS])]))
    if timetable.count:
        facts.append(f"counted {wording.COUNTS[timetable.count]}")
    caption = f"{full_name(instance)}: {', '.join(facts)}"
    html = html_table(caption, columns, instance.jobs)
    if breaches := wording.breach_texts(timetable):
        caption = f"{wording.breach_title(timetable)}: {wording.breach_verdict(timetable)}"
        items = "".join(f"<li>{escape(text)}</li>" for text in breaches[:MOST_ROWS])
        html += f'<div class="tex2jax_ignore mathjax_ignore"><b>{caption}</b><ul>{items}</ul></div>'
    return html
