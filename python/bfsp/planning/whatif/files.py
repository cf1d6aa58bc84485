"""The findings in files."""

import json
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.files import check_writable, naming_failure, write_atomically
from bfsp.basics.text import csv_text, listed, number_text, spreadsheet_text
from bfsp.inputs.formats.opened import check_not_read
from bfsp.instance import count_of
from bfsp.planning.whatif import report
from bfsp.planning.whatif.findings import Variant, WhatIf

EXTENSIONS = (".xlsx", ".png", ".svg", ".pdf", ".csv", ".json")

_MOST_NAMES = 200
_FIGURES = (
    *("value", "lower_bound", "gain", "gain_percent", "least_gain", "proved", "searched"),
    *("makespan", "ends_at", "late_orders"),
)


def document(findings: WhatIf) -> dict[str, Any]:
    instance = findings.instance
    return {
        "format_version": 2 if _is_version_2(findings) else 1,
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "unit": instance.unit,
        "warnings": list(instance.warnings),
        "objective": findings.objective,
        **({"count": count_of(instance)} if _is_version_2(findings) else {}),
        "buffer_places": findings.buffer_places,
        "best_proved": findings.best_proved,
        "interrupted": findings.interrupted,
        "elapsed_seconds": round(findings.elapsed_seconds, 6),
        "job_names": list(instance.job_names),
        "machine_names": list(instance.machine_names),
        "unchanged": _record(findings, findings.unchanged),
        "variants": [_record(findings, one) for one in findings.variants],
        "not_tried": [one._asdict() for one in findings.not_tried],
        **({"further": document(findings.further)} if findings.further else {}),
    }


def _is_version_2(findings: WhatIf) -> bool:
    """Readers of version 1 know neither the newer kinds nor a loss."""
    is_new = any(one.kind in ("parallel", "listed") for one in findings.variants)
    return is_new or findings.instance.is_plant or findings.objective == "late_orders"


def _record(findings: WhatIf, variant: Variant) -> dict[str, Any]:
    record = {part.name: getattr(variant, part.name) for part in fields(variant)}
    if not _is_version_2(findings):
        del record["feasible"]
    return record | {"ends_at": variant.ends_at and variant.ends_at.isoformat()}


def left_out(findings: WhatIf, path: Path) -> str:
    """A CSV file or a chart has one measure, and so only the first of a line's two tables."""
    if findings.further is None or path.suffix.lower() in (".xlsx", ".json"):
        return ""
    return (
        f"{path} lacks the second table, with overtime and parallel machines; save it as .xlsx or "
        ".json for both"
    )


def check_outputs(paths: Iterable[Path]) -> None:
    for path in paths:
        check_not_read(path)
        if (extension := path.suffix.lower()) not in EXTENSIONS:
            raise InputError(
                f"{path}: unknown format '{path.suffix}'; {suggest(extension, EXTENSIONS)}"
            )
        check_writable(path)


def write(findings: WhatIf, path: Path) -> None:
    check_outputs([path])
    with naming_failure(path):
        write_atomically(path, render(findings, path.suffix.lower()[1:]))


def render(findings: WhatIf, format: str) -> bytes:
    if format == "json":
        return (json.dumps(document(findings)) + "\n").encode()
    if format == "csv":
        records = (_record(findings, one) for one in (findings.unchanged, *findings.variants))
        figures = (*_FIGURES, "feasible") if _is_version_2(findings) else _FIGURES
        rows = (
            [spreadsheet_text(one["change"]), one["kind"], *(_cell(one[key]) for key in figures)]
            for one in records
        )
        text = csv_text([("change", "kind", *figures), *rows], line_end="\r\n")
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")
    return _workbook(findings) if format == "xlsx" else report.chart(findings, format)


def _cell(figure: Any) -> Any:
    return number_text(figure) if isinstance(figure, float) else figure


def _workbook(findings: WhatIf) -> bytes:
    from bfsp.outputs.exports.book import TableBook
    from bfsp.outputs.exports.columns import SheetColumn, number_column, text_column

    book, remarks = TableBook(), list[tuple[str, str]]()
    for title, own in (("Gains", findings), ("Further gains", findings.further)):
        if own is None:
            continue
        rows, unit = [own.unchanged, *own.variants], own.instance.unit
        in_unit = f" ({unit})" if unit and own.objective != "late_orders" else ""
        columns = [
            text_column("change", [one.change for one in rows]),
            number_column(report.goal(own).lower() + in_unit, [one.value for one in rows]),
            number_column(f"gain{in_unit}", [one.gain for one in rows]),
            number_column("share", [one.gain_percent / 100 for one in rows], "0.0%"),
        ]
        if own.unchanged.late_orders is not None:
            columns.append(SheetColumn("late orders", [one.late_orders for one in rows]))
            names = [listed(one.late, _MOST_NAMES) for one in rows]
            columns.append(text_column("who is late", names, 50))
        if own.unchanged.ends_at:
            ends = [one.ends_at for one in rows]
            columns.append(SheetColumn("ends", ends, 23, "ddd yyyy-mm-dd hh:mm", "left"))
        else:
            columns.append(number_column("makespan", [one.makespan for one in rows]))
        if not all(one.feasible for one in rows):
            columns.append(text_column("breach", ["no" if one.feasible else "yes" for one in rows]))
        columns.append(text_column("proved", [report.proof(own, one) for one in rows]))
        book.add(title, columns, caption=report.title(own), ruled=True, filtered=True)
        remarks += [(title, text) for text in report.remarks(own)]
    remarks += [("Orders", warning) for warning in findings.instance.warnings]
    about = text_column("about", [about for about, _ in remarks])
    texts = SheetColumn("remark", [text for _, text in remarks], 110, align="left")
    book.add("Remarks", [about, texts], ruled=True)
    return book.to_bytes()
