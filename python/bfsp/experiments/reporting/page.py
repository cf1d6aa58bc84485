"""report.html: one file, with no script, that needs nothing from elsewhere."""

import base64
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, StrictUndefined

import bfsp
from bfsp.basics.text import counted, printable
from bfsp.experiments.reporting.figures import Chart
from bfsp.experiments.reporting.summary import Summary
from bfsp.experiments.reporting.tables import ReportTable, cautions, reading_notes


def page(
    summary: Summary, tables: Mapping[str, Sequence[ReportTable]], charts: Sequence[Chart]
) -> str:
    """`tables` are by section."""
    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters.update(
        counted=counted, base64=lambda content: base64.b64encode(content).decode("ascii")
    )
    template = (Path(__file__).parent / "templates" / "report.html").read_text(encoding="utf-8")
    results = summary.results
    return environment.from_string(template).render(
        design=results.design,
        value_name=summary.value_name,
        measure=summary.measure,
        stored=results.stored,
        problems=[*filter(None, [results.missing_text()]), *cautions(results)],
        rejected=results.rejected,
        notes=reading_notes(summary),
        tables=tables,
        charts=charts,
        versions={
            "bfsp": bfsp.__version__,
            "SciPy": version("scipy"),
            "Matplotlib": version("matplotlib"),
        },
    )
