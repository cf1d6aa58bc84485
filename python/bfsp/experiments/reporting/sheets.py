"""runs.csv and summary.csv."""

from collections.abc import Iterable, Sequence
from itertools import chain

from bfsp.basics.text import csv_text, number_text, spreadsheet_text
from bfsp.experiments.reporting.summary import Figures, Summary
from bfsp.experiments.running.results import Results


def runs_csv(results: Results) -> bytes:
    rows = (
        (*names, number, run.seed, number_text(run.makespan), f"{run.seconds:.6f}", run.sequence)
        for cell in results.plan.cells
        for names in [(spreadsheet_text(cell.problem.name), spreadsheet_text(cell.method.label))]
        for number, run in results.runs[cell.key].items()
    )
    headings = "instance", "algorithm", "run", "seed", "makespan", "seconds", "sequence"
    return _csv(headings, rows)


def summary_csv(summary: Summary) -> bytes:
    rows = (
        (
            group.name,
            spreadsheet_text(method.label),
            *("" if one is None else f"{one:z.6f}" for one in figures),
        )
        for group in summary.groups
        for method in summary.results.plan.methods
        if (figures := summary.of_group(group, method)).seconds is not None
    )
    return _csv(("group", "algorithm", *Figures._fields), rows)


def _csv(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    # No byte-order mark: these files are for scripts, where it would spoil the first heading.
    return csv_text(chain([headings], rows), line_end="\n").encode("utf-8")
