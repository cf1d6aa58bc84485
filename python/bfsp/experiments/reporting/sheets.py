"""runs.csv and summary.csv."""

from collections.abc import Iterable, Sequence
from itertools import chain

from bfsp.basics.text import csv_text, number_text, spreadsheet_text
from bfsp.experiments.reporting.summary import Summary
from bfsp.experiments.running.results import Results


def runs_csv(results: Results) -> bytes:
    design = results.design
    # Scripts may count on the columns that a plain experiment has always had.
    more = [] if design.is_plain else ["objective", "value"]
    if design.needs_operations:
        more.append("feasible")
    rows = (
        (
            *names,
            number,
            run.seed,
            number_text(run.makespan),
            f"{run.seconds:.6f}",
            run.sequence,
            *(design.objective, number_text(run.value), str(run.feasible).lower())[: len(more)],
        )
        for cell in design.cells
        for names in [(spreadsheet_text(cell.problem.name), spreadsheet_text(cell.method.label))]
        for number, run in results.runs[cell.key].items()
    )
    headings = "instance", "algorithm", "run", "seed", "makespan", "seconds", "sequence"
    return _csv((*headings, *more), rows)


def summary_csv(summary: Summary) -> bytes:
    rows = (
        (
            group.name,
            spreadsheet_text(method.label),
            *("" if one is None else f"{one:z.6f}" for one in figures),
        )
        for group in summary.groups
        for method in summary.results.design.methods
        if (figures := summary.of_group(group, method)).seconds is not None
    )
    name = summary.measure.name.lower()
    return _csv(("group", "algorithm", f"a{name}", f"max_{name}", f"min_{name}", "seconds"), rows)


def _csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    # No byte-order mark: these files are for scripts, where it would spoil the first heading.
    return csv_text(chain([headings], rows), line_end="\n").encode("utf-8")
