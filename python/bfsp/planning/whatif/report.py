"""The findings in words, in a table and in files."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.files import check_writable, naming_failure, write_atomically
from bfsp.basics.text import (
    amount_text,
    counted,
    csv_text,
    number_text,
    printable,
    spreadsheet_text,
)
from bfsp.instance import full_name
from bfsp.model.dates import clock_text
from bfsp.model.objectives import OBJECTIVE_LABELS
from bfsp.options.algorithms import ALGORITHMS
from bfsp.outputs.exports import refuse_inputs
from bfsp.planning.whatif.findings import Variant, WhatIf

FORMAT_VERSION = 1
EXTENSIONS = (".png", ".svg", ".pdf", ".csv", ".json")

_MOST_BARS = 25
_MOST_WAYS = 10
_LEAST_SHARE_OF_A_SOLVE = 0.1
_KINDS = {
    "buffer": "Buffer",
    "buffer_places": "Buffer",
    "station": "Station",
    "faster": "Speed",
    "changeovers": "Changeovers",
}
_FIGURES = (
    *("value", "lower_bound", "gain", "gain_percent", "least_gain", "proved", "searched"),
    *("makespan", "ends_at", "late_orders"),
)


def title(findings: WhatIf) -> str:
    goal = OBJECTIVE_LABELS[findings.objective].lower()
    if findings.buffer_places is None:
        return f"What a change to the line would gain in {goal}"
    return f"What {counted(findings.buffer_places, 'more buffer place')} would gain in {goal}"


def shown(findings: WhatIf, most: int | None = None) -> tuple[Variant, ...]:
    return findings.variants[: _MOST_WAYS if findings.buffer_places else most]


def table(findings: WhatIf, most: int | None = None) -> list[list[str]]:
    """The headings, the unchanged line, and the variants."""
    unit, base = findings.instance.unit, findings.unchanged
    variants = [base, *shown(findings, most)]
    columns = {
        "Change": [printable(one.change) for one in variants],
        OBJECTIVE_LABELS[findings.objective]: [amount_text(one.value, unit) for one in variants],
        "Gain": ["", *(amount_text(one.gain, unit) for one in variants[1:])],
        "%": ["", *map(_percent, variants[1:])],
    }
    if base.late_orders is not None:
        columns["Late orders"] = [f"{one.late_orders:,}" for one in variants]
    if base.ends_at or findings.objective != "makespan":
        columns["End"] = [_end(one, unit) for one in variants]
    proofs = ["optimal" * base.proved, *(_proof(one, unit) for one in variants[1:])]
    if any(proofs):
        columns["Proved"] = proofs
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _percent(variant: Variant) -> str:
    return "<0.1%" if 0 < variant.gain_percent < 0.05 else f"{variant.gain_percent:.1f}%"


def _end(variant: Variant, unit: str) -> str:
    if variant.ends_at is None:
        return amount_text(variant.makespan, unit)
    return clock_text(variant.ends_at.replace(second=0))


def _proof(variant: Variant, unit: str) -> str:
    if variant.proved:
        return "exact"
    return f"at least {amount_text(variant.least_gain, unit)}" if variant.least_gain else ""


def remarks(findings: WhatIf) -> list[str]:
    variants, found = findings.variants, list[str]()
    if findings.buffer_places and variants:
        verdict = "No other does more" if findings.best_proved else "Another may do more"
        found.append(
            f"Tried {counted(len(variants), 'way')} to place them. {verdict} than the first."
        )
    if findings.objective == "tardiness" and not findings.unchanged.value:
        found.append(
            "The tardiness is 0 already, so the changes are ranked by the end of the plan."
        )
    elif not all(one.proved for one in variants):
        found.append(
            "A gain that is not proved compares the best plans found. More time may alter it."
        )
    base = findings.unchanged
    if any(
        one.makespan > base.makespan or (one.late_orders or 0) > (base.late_orders or 0)
        for one in shown(findings)
    ):
        found.append(
            f"Each plan has the least {OBJECTIVE_LABELS[findings.objective].lower()} found, and "
            "may pay for it elsewhere. A change alone makes no order later."
        )
    if unsearched := sum(not one.searched for one in variants):
        found.append(
            f"There was no time to search {counted(unsearched, 'change')}, which may gain more."
        )
    elif _was_hurried(findings):
        found.append("For a line of this size each search was short, so the gains may be too low.")
    found += [f"Not tried: {printable(one.change)}, as {one.reason}." for one in findings.not_tried]
    if findings.interrupted:
        found.append("The search was interrupted.")
    return found


def _was_hurried(findings: WhatIf) -> bool:
    instance, usual = findings.instance, ALGORITHMS["auto"].default_seconds
    open_ones = sum(not one.proved for one in findings.variants)
    needed = _LEAST_SHARE_OF_A_SOLVE * usual(instance.jobs, instance.machines) if usual else 0
    return findings.elapsed_seconds < open_ones * needed


def document(findings: WhatIf) -> dict[str, Any]:
    instance = findings.instance
    return {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "unit": instance.unit,
        "warnings": list(instance.warnings),
        "objective": findings.objective,
        "buffer_places": findings.buffer_places,
        "best_proved": findings.best_proved,
        "interrupted": findings.interrupted,
        "elapsed_seconds": round(findings.elapsed_seconds, 6),
        "job_names": list(instance.job_names),
        "machine_names": list(instance.machine_names),
        "unchanged": _record(findings.unchanged),
        "variants": [_record(one) for one in findings.variants],
        "not_tried": [one._asdict() for one in findings.not_tried],
    }


def _record(variant: Variant) -> dict[str, Any]:
    return asdict(variant) | {"ends_at": variant.ends_at and variant.ends_at.isoformat()}


def check_outputs(paths: Iterable[Path], inputs: Iterable[str] = ()) -> None:
    for path in paths:
        refuse_inputs(path, inputs)
        if (extension := path.suffix.lower()) not in EXTENSIONS:
            raise InputError(
                f"{path}: unknown format '{path.suffix}'; {suggest(extension, EXTENSIONS)}"
            )
        check_writable(path)


def write(findings: WhatIf, path: Path) -> None:
    check_outputs([path])
    with naming_failure(path):
        write_atomically(path, _render(findings, path.suffix.lower()[1:]))


def _render(findings: WhatIf, format: str) -> bytes:
    if format == "json":
        return (json.dumps(document(findings)) + "\n").encode()
    if format == "csv":
        records = map(_record, (findings.unchanged, *findings.variants))
        rows = (
            [spreadsheet_text(one["change"]), one["kind"], *(_cell(one[key]) for key in _FIGURES)]
            for one in records
        )
        text = csv_text([("change", "kind", *_FIGURES), *rows], line_end="\r\n")
        return text.encode("utf-8" if text.isascii() else "utf-8-sig")
    return _chart(findings, format)


def _cell(figure: Any) -> Any:
    return number_text(figure) if isinstance(figure, float) else figure


def _chart(findings: WhatIf, format: str) -> bytes:
    from bfsp.outputs.charts.gains import Bar, gains_bytes

    unit, base, variants = findings.instance.unit, findings.unchanged, shown(findings, _MOST_BARS)
    goal, heading = OBJECTIVE_LABELS[findings.objective], title(findings)
    facts = [f"{goal.lower()} {amount_text(base.value, unit)}"]
    if base.late_orders is not None:
        facts.append(f"{counted(base.late_orders, 'order')} late")
    if base.ends_at or findings.objective != "makespan":
        facts.append(f"ends {_end(base, unit)}")
    # Where nothing is late, an earlier end is all that is left to gain.
    is_by_end = findings.objective == "tardiness" and not base.value
    if is_by_end:
        goal, heading = "Makespan", "Nothing is late: how much sooner a change would end the plan"

    def bar(variant: Variant) -> Bar:
        gain = round(base.makespan - variant.makespan, 10) if is_by_end else variant.gain
        notes = [amount_text(gain, unit) if gain else "no gain"]
        if not is_by_end:
            notes[0] += f" ({_percent(variant)})" * (gain > 0)
            notes += [f"{variant.late_orders:,} late"] if variant.late_orders is not None else []
            notes += ["proved"] * variant.proved
        return Bar(variant.change, _KINDS[variant.kind], gain, ", ".join(notes))

    subtitle = f"{full_name(findings.instance, 40)}, as the line is: {', '.join(facts)}"
    if len(variants) < len(findings.variants):
        subtitle += f". The best {len(variants)} of {len(findings.variants):,} are shown."
    axis = f"{goal} saved" + f" ({unit})" * bool(unit)
    kinds = list(dict.fromkeys(_KINDS.values()))
    return gains_bytes([*map(bar, variants)], kinds, (heading, subtitle, axis), format)
