"""The files that an experiment leaves beside its store."""

import re
from contextlib import suppress
from pathlib import Path

from bfsp.basics.errors import InputError
from bfsp.basics.files import write_atomically
from bfsp.experiments.reporting import tables
from bfsp.experiments.reporting.best_plans import best_plans
from bfsp.experiments.reporting.markup import latex, markdown
from bfsp.experiments.reporting.sheets import runs_csv, summary_csv
from bfsp.experiments.reporting.summary import Summary
from bfsp.experiments.running.folder import BEST_PLANS
from bfsp.outputs.exports import save

# What one report has and the next may not. Nothing else is ever removed.
_SOMETIMES = re.compile(
    r"tables/(algorithm-\d+|aprd|ardi|ranks|wilcoxon|missing)\.(md|tex)"
    r"|figures/(convergence-iterations|convergence-seconds|spread)\.pdf"
)


def write_sheets(summary: Summary, folder: Path) -> None:
    _write(folder / "runs.csv", runs_csv(summary.results))
    _write(folder / "summary.csv", summary_csv(summary))


def write_report(summary: Summary, folder: Path) -> None:
    """Rewrites all the files, and removes those of an earlier report that no longer apply."""
    write_sheets(summary, folder)
    # SciPy and matplotlib are slow to import, and a run that is stopped never needs them.
    from bfsp.experiments.reporting.comparison import comparison_tables
    from bfsp.experiments.reporting.figures import charts
    from bfsp.experiments.reporting.page import page

    results = summary.results
    missing = tables.missing_table(results)
    sections = {
        "results": [tables.means_table(summary), *tables.method_tables(summary)],
        "tests": comparison_tables(summary),
        "instances": [tables.instance_table(summary), *([missing] if missing.rows else [])],
        "protocol": [tables.settings_table(results.design.methods), tables.machine_table(results)],
    }
    drawn = charts(summary)
    files: dict[str, bytes | str] = {f"figures/{chart.name}.pdf": chart.pdf for chart in drawn}
    for section, members in sections.items():
        notes = tables.reading_notes(summary) if section in ("results", "instances") else []
        for table in members:
            files[f"tables/{table.name}.md"] = markdown(table, notes)
            files[f"tables/{table.name}.tex"] = latex(table, notes)
    files["report.html"] = page(summary, sections, drawn)
    for name, content in files.items():
        _write(folder / name, content)
    for name, result in best_plans(results):
        save(result, _in_its_folder(folder / BEST_PLANS / f"{name}.csv"))
    for path in (*folder.glob("tables/*"), *folder.glob("figures/*")):
        name = path.relative_to(folder).as_posix()
        if name not in files and _SOMETIMES.fullmatch(name):
            with suppress(OSError):
                path.unlink()


def _write(path: Path, content: bytes | str) -> None:
    write_atomically(_in_its_folder(path), content)


def _in_its_folder(path: Path) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path.parent}: can't be made a folder: {error.strerror}") from None
    return path
