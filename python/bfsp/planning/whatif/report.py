"""The findings in words, in a table and in files."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import fields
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
from bfsp.inputs.formats.opened import check_not_read
from bfsp.instance import count_of, full_name
from bfsp.model.dates import clock_text
from bfsp.model.objectives import OBJECTIVE_LABELS
from bfsp.options.algorithms import ALGORITHMS
from bfsp.outputs.wording import value_text
from bfsp.planning.whatif.findings import Variant, WhatIf
from bfsp.planning.whatif.trials import NO_TIME

EXTENSIONS = (".png", ".svg", ".pdf", ".csv", ".json")

_MOST_BARS = 25
_MOST_WAYS = 10
_MOST_NOT_TRIED = 10
_LEAST_SHARE_OF_A_SOLVE = 0.1
_KINDS = {
    "buffer": "Buffer",
    "buffer_places": "Buffer",
    "station": "Station",
    "parallel": "Machine",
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
        return f"What a change to the {_shop(findings)} would gain in {goal}"
    return f"What {counted(findings.buffer_places, 'more buffer place')} would gain in {goal}"


def _shop(findings: WhatIf) -> str:
    return "plant" if findings.instance.is_plant else "line"


def _value(findings: WhatIf, value: float) -> str:
    return value_text(findings.instance, findings.objective, value)


def _has_nothing_late(findings: WhatIf) -> bool:
    return findings.objective in ("tardiness", "late_orders") and not findings.unchanged.value


def shown(findings: WhatIf, most: int | None = None) -> tuple[Variant, ...]:
    return findings.variants[: _MOST_WAYS if findings.buffer_places else most]


def table(findings: WhatIf, most: int | None = None) -> list[list[str]]:
    """The headings, the unchanged line, and the variants."""
    unit, base = findings.instance.unit, findings.unchanged
    variants = [base, *shown(findings, most)]
    columns = {
        "Change": [printable(one.change) for one in variants],
        _goal(findings): [_value(findings, one.value) for one in variants],
        "Gain": ["", *(_value(findings, one.gain) for one in variants[1:])],
        "%": ["", *map(_percent, variants[1:])],
    }
    if base.late_orders is not None:
        columns["Late orders"] = [f"{one.late_orders:,}" for one in variants]
    if base.ends_at or findings.objective != "makespan":
        columns["End"] = [_end(one, unit) for one in variants]
    if not all(one.feasible for one in variants):
        columns["Breach"] = ["no" if one.feasible else "yes" for one in variants]
    proofs = ["optimal" if base.proved else "", *(_proof(findings, one) for one in variants[1:])]
    if any(proofs):
        columns["Proved"] = proofs
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _goal(findings: WhatIf) -> str:
    label = OBJECTIVE_LABELS[findings.objective]
    is_weighted = findings.objective == "late_orders" and (findings.instance.weights != 1).any()
    return f"{label}, weighted" if is_weighted else label


def _percent(variant: Variant) -> str:
    return "<0.1%" if 0 < variant.gain_percent < 0.05 else f"{variant.gain_percent:.1f}%"


def _end(variant: Variant, unit: str) -> str:
    if variant.ends_at is None:
        return amount_text(variant.makespan, unit)
    return clock_text(variant.ends_at.replace(second=0))


def _proof(findings: WhatIf, variant: Variant) -> str:
    if variant.proved:
        return "exact"
    return f"at least {_value(findings, variant.least_gain)}" if variant.least_gain else ""


def remarks(findings: WhatIf) -> list[str]:
    variants, found = findings.variants, list[str]()
    if findings.buffer_places and variants:
        verdict = "No other does more" if findings.best_proved else "Another may do more"
        found.append(
            f"Tried {counted(len(variants), 'way')} to place them. {verdict} than the first."
        )
    if _has_nothing_late(findings):
        found.append("Nothing is late already, so the changes are ranked by the end of the plan.")
    elif not all(one.proved for one in variants):
        found.append(
            "A gain that is not proved compares the best plans found. More time may alter it."
        )
    base = findings.unchanged
    if not base.feasible:
        found.append(
            "No plan was found that meets every deadline and avoids every forbidden changeover as "
            "things are. Changes that allow one come first."
        )
    if count_of(findings.instance) == "clock":
        found.append("Times are counted by the clock, nights included.")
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
        found.append("At this size each search was short, so the gains may be too low.")
    by_reason = defaultdict(list)
    for change, reason in findings.not_tried:
        by_reason[reason].append(printable(change))
    for reason, changes in by_reason.items():
        if reason == NO_TIME or len(changes) > _MOST_NOT_TRIED:
            found.append(f"Not tried: {counted(len(changes), 'change')}, as {reason}.")
        else:
            found += [f"Not tried: {change}, as {reason}." for change in changes]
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
    }


def _is_version_2(findings: WhatIf) -> bool:
    return findings.instance.is_plant or findings.objective == "late_orders"


def _record(findings: WhatIf, variant: Variant) -> dict[str, Any]:
    record = {part.name: getattr(variant, part.name) for part in fields(variant)}
    if not _is_version_2(findings):
        del record["feasible"]
    return record | {"ends_at": variant.ends_at and variant.ends_at.isoformat()}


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
        write_atomically(path, _render(findings, path.suffix.lower()[1:]))


def _render(findings: WhatIf, format: str) -> bytes:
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
    return _chart(findings, format)


def _cell(figure: Any) -> Any:
    return number_text(figure) if isinstance(figure, float) else figure


def _chart(findings: WhatIf, format: str) -> bytes:
    from bfsp.outputs.charts.gains import Bar, gains_bytes

    unit, base, variants = findings.instance.unit, findings.unchanged, shown(findings, _MOST_BARS)
    goal, heading = _goal(findings), title(findings)
    facts = [f"{goal.lower()} {_value(findings, base.value)}"]
    if base.late_orders is not None and goal != OBJECTIVE_LABELS["late_orders"]:
        facts.append(f"{counted(base.late_orders, 'order')} late")
    if base.ends_at or findings.objective != "makespan":
        facts.append(f"ends {_end(base, unit)}")
    # Where nothing is late, an earlier end is all that is left to gain.
    is_by_end = _has_nothing_late(findings)
    if is_by_end:
        goal, heading = "Makespan", "Nothing is late: how much sooner a change would end the plan"
    elif findings.objective == "late_orders":
        unit = ""

    def bar(variant: Variant) -> Bar:
        gain = max(0, round(base.makespan - variant.makespan, 10)) if is_by_end else variant.gain
        notes = [amount_text(gain, unit) if gain else "no gain"]
        if not is_by_end:
            notes[0] += f" ({_percent(variant)})" if gain else ""
            notes += [f"{variant.late_orders:,} late"] if variant.late_orders is not None else []
            notes += ["proved"] if variant.proved else []
        notes += [] if variant.feasible else ["has a breach"]
        return Bar(variant.change, _KINDS[variant.kind], gain, ", ".join(notes))

    name = full_name(findings.instance, 40)
    subtitle = f"{name}, as the {_shop(findings)} is: {', '.join(facts)}"
    if len(variants) < len(findings.variants):
        subtitle += f". The best {len(variants)} of {len(findings.variants):,} are shown."
    axis = f"{goal} saved ({unit})" if unit else f"{goal} saved"
    # Stations and parallel machines never occur together, and so share a colour.
    has_machines = any(one.kind == "parallel" for one in findings.variants)
    kinds = ["Buffer", "Machine" if has_machines else "Station", "Speed", "Changeovers"]
    return gains_bytes([*map(bar, variants)], kinds, (heading, subtitle, axis), format)
