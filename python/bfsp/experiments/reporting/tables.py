"""The tables of a report as text, for the terminal, HTML, Markdown and LaTeX to lay out."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from bfsp.basics.text import counted, number_text
from bfsp.experiments.reporting.measures import RDI
from bfsp.experiments.reporting.quoted import AVERAGE, SOURCE, quote_for
from bfsp.experiments.reporting.summary import BASELINE_TEXTS, Figures, Summary
from bfsp.experiments.running.results import Results, ranges_text
from bfsp.experiments.spec.design import Method, ProblemData
from bfsp.experiments.spec.methods import value_text

NOTHING = "–"
_FEATURE_TEXTS = {
    "set_up_for": "first set-ups",
    "release": "release dates",
    "due": "due dates",
    "deadline": "deadlines",
    "parallel": "parallel machines",
    "lines": "several lines",
    "min_wait": "least waits",
    "max_wait": "limits on waiting",
    "hours": "machines' own hours",
    "only": "machines for some families only",
    "speed": "speeds",
    "count": "time by the clock",
    "work": "kinds of work",
    "together": "orders kept together",
}
_LATE_FACTOR, _LATE_SECONDS = 1.1, 0.1


class ReportColumn(NamedTuple):
    heading: str
    cells: list[str]
    band: str = ""
    """A heading that it shares with its neighbours."""
    quoted: bool = False
    numeric: bool = True


@dataclass(frozen=True)
class ReportTable:
    name: str
    """Of its files."""
    title: str
    columns: list[ReportColumn]
    has_average: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    @property
    def bands(self) -> list[tuple[str, int, bool]]:
        """Each band's heading, its width in columns and whether it is quoted; none if unnamed."""
        spans = itertools.groupby(self.columns, lambda column: (column.band, column.quoted))
        bands = [(band, len(list(columns)), quoted) for (band, quoted), columns in spans]
        return bands if any(band for band, _, _ in bands) else []


def fixed(value: float | None, decimals: int = 2) -> str:
    return NOTHING if value is None else f"{value:z.{decimals}f}"


def _texts(figures: Figures, complete: bool) -> list[str]:
    mark = "" if complete or figures.seconds is None else "*"
    scores = [fixed(value) for value in figures[:3]]
    return [
        text if text == NOTHING else text + mark for text in [*scores, fixed(figures.seconds, 3)]
    ]


def _headings(summary: Summary) -> tuple[str, ...]:
    return *summary.measure.headings, "Time (s)"


def _row_names(summary: Summary) -> list[str]:
    names = [group.name for group in summary.groups]
    return [*names, AVERAGE] if len(names) > 1 else names


def _measured(summary: Summary, method: Method) -> list[list[str]]:
    """The cells of the four measures."""
    rows = [
        _texts(summary.of_group(group, method), summary.is_complete(group.problems, method))
        for group in summary.groups
    ]
    if len(rows) > 1:
        complete = summary.is_complete(summary.results.design.problems, method)
        rows.append(_texts(summary.average(method), complete))
    return [list(cells) for cells in zip(*rows, strict=True)]


def _quoted(summary: Summary, method: Method) -> list[ReportColumn]:
    quote = quote_for(summary, method)
    if quote is None:
        return []
    rows = [
        quote.figures.get(name, Figures(None, None, None, None)) for name in _row_names(summary)
    ]
    return [
        ReportColumn(
            heading, list(map(fixed, values)), f"Quoted: paper's Table {quote.table}", True
        )
        for heading, values in zip(_headings(summary), zip(*rows, strict=True), strict=True)
        if any(value is not None for value in values)
    ]


def _by_group(summary: Summary, name: str, title: str, columns: list[ReportColumn]) -> ReportTable:
    first = ReportColumn("Group", _row_names(summary), numeric=False)
    notes = []
    if any(cell.endswith("*") for column in columns for cell in column.cells):
        notes.append("* Runs are missing or left out: don't compare this with a complete figure.")
    if any(column.quoted for column in columns):
        notes.append(SOURCE)
    else:
        columns = [column._replace(band="") for column in columns]
    return ReportTable(name, title, [first, *columns], len(summary.groups) > 1, notes)


def method_tables(summary: Summary) -> list[ReportTable]:
    """The layout of the paper's Table I, for each algorithm."""
    tables = []
    for number, method in enumerate(summary.results.design.methods, 1):
        cells = zip(_headings(summary), _measured(summary, method), strict=True)
        columns = [ReportColumn(*column, "Measured") for column in cells] + _quoted(summary, method)
        title = f"{method.label}: {method.budget_text}"
        tables.append(_by_group(summary, f"algorithm-{number}", title, columns))
    return tables


def means_table(summary: Summary) -> ReportTable:
    """The layout of the paper's Table III."""
    methods = summary.results.design.methods
    measured = [ReportColumn(one.label, _measured(summary, one)[0], "Measured") for one in methods]
    quoted = [
        column._replace(heading=method.label, band="Quoted from the paper")
        for method in methods
        for column in _quoted(summary, method)[:1]
    ]
    mean = summary.measure.headings[0]
    return _by_group(summary, mean.lower(), f"{mean} of each algorithm", measured + quoted)


def instance_table(summary: Summary) -> ReportTable:
    design = summary.results.design
    names = [
        f"{one.name} (doubtful)" if one.name in summary.doubtful else one.name
        for one in design.problems
    ]
    yardsticks = [summary.yardsticks.get(problem.name) for problem in design.problems]
    columns = [
        ReportColumn("Instance", names, numeric=False),
        ReportColumn("Group", [problem.group for problem in design.problems], numeric=False),
    ]
    if any(problem.features for problem in design.problems):
        columns.append(
            ReportColumn("Line", list(map(_features_text, design.problems)), numeric=False)
        )
    for index, heading in enumerate(("Best", "Worst") if summary.measure is RDI else ("Baseline",)):
        texts = [number_text(one[index]) if one else NOTHING for one in yardsticks]
        columns.append(ReportColumn(heading, texts))
    mean = summary.measure.headings[0]
    for method in design.methods:
        rows = [_instance_cells(summary, problem, method) for problem in design.problems]
        for heading, cells in zip(("Best", mean), zip(*rows, strict=True), strict=True):
            columns.append(ReportColumn(heading, list(cells), method.label))
    return ReportTable(
        "instances", f"Best {summary.value_name} and {mean} on each instance", columns
    )


def _features_text(problem: ProblemData) -> str:
    places = problem.buffers or ()
    shown = "/".join(map(str, places if len(set(places)) > 1 else places[:1]))
    texts = {
        "buffers": "unlimited buffers" if shown == "unlimited" else f"buffers of {shown}",
        **_FEATURE_TEXTS,
    }
    return ", ".join(texts.get(feature, feature) for feature in problem.features) or "plain"


def _instance_cells(summary: Summary, problem: ProblemData, method: Method) -> tuple[str, str]:
    found = summary.values(problem, method)
    texts = _texts(summary.of_problem(problem, method), summary.is_complete([problem], method))
    return number_text(min(found)) if found else NOTHING, texts[0]


def text_table(
    name: str, title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]
) -> ReportTable:
    columns = [
        ReportColumn(heading, [row[index] for row in rows], numeric=False)
        for index, heading in enumerate(headings)
    ]
    return ReportTable(name, title, columns)


def settings_table(methods: Sequence[Method]) -> ReportTable:
    rows = [
        (
            method.label,
            f"{method.algorithm}(), source {method.code[:8]}" if method.code else method.algorithm,
            ", ".join(f"{key}={value_text(value)}" for key, value in method.parameters.items()),
            method.budget_text,
            str(method.threads),
            method.backend,
        )
        for method in methods
    ]
    headings = "Label", "Algorithm", "Parameters", "Budget", "Threads", "Backend"
    return text_table("settings", "Settings", headings, rows)


def machine_table(results: Results) -> ReportTable:
    counts = [0] * len(results.machines)
    for runs in results.runs.values():
        for run in runs.values():
            counts[run.machine] += 1
    keys = list(dict.fromkeys(key for machine in results.machines for key in machine))
    rows = [
        [f"{count:,}", *(machine.get(key, NOTHING) for key in keys)]
        for count, machine in zip(counts, results.machines, strict=True)
    ]
    return text_table("machines", "Where the runs were made", ["Runs", *keys], rows)


def missing_table(results: Results) -> ReportTable:
    rows = [
        (one.problem.name, one.method.label, ranges_text(runs)) for one, runs in results.missing()
    ]
    return text_table("missing", "Missing runs", ("Instance", "Algorithm", "Runs"), rows)


def reading_notes(summary: Summary) -> list[str]:
    """What a reader must know to read the tables."""
    design = summary.results.design
    baseline = BASELINE_TEXTS[design.baseline].format(value=summary.value_name)
    notes = [summary.measure.definition.format(value=summary.value_name, baseline=baseline)]
    own = filter(summary.has_own_baseline, design.problems)
    if marks := dict.fromkeys(f"'{summary.own_mark(problem)}'" for problem in own):
        found = BASELINE_TEXTS["best-found"].format(value=summary.value_name)
        notes.append(f"In groups marked {' or '.join(marks)} it is {found}.")
    if len(lines := set(map(_features_text, design.problems))) == 1 and lines != {"plain"}:
        kind = "plant" if any(problem.is_plant for problem in design.problems) else "line"
        notes.append(f"Every {kind} has: {lines.pop()}.")
    notes += dict.fromkeys(one.published.source for one in design.problems if one.published)
    if summary.doubtful:
        notes.append(
            f"Left out of averages and tests, as their published {summary.value_name} is doubtful: "
            f"{', '.join(summary.doubtful)}."
        )
    return notes


def cautions(results: Results) -> list[str]:
    """What makes the comparison less fair than it looks."""
    notes = [
        f"{label} misses a deadline or has a forbidden changeover in {counted(count, 'run')}, "
        "which the tables leave out"
        for label, count in results.infeasible.items()
    ]
    late: dict[str, int] = {}
    for cell in results.design.cells:
        if (limit := cell.budget.time_limit) is not None:
            count = sum(
                run.seconds > limit * _LATE_FACTOR + _LATE_SECONDS for run in results.of(cell)
            )
            late[cell.method.label] = late.get(cell.method.label, 0) + count
    for label, count in late.items():
        if count:
            notes.append(
                f"{label} was more than 10% over its time limit in {counted(count, 'run')}"
            )
    if len({machine.get("bfsp") for machine in results.machines}) > 1:
        notes.append("the runs come from different versions of bfsp")
    if late and len({(one.get("CPU"), one.get("SIMD")) for one in results.machines}) > 1:
        notes.append("the runs come from different CPUs, and some have a time limit")
    return notes
