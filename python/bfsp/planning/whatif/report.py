"""The findings in words, in a table and in a chart."""

from collections import defaultdict

from bfsp.basics.text import (
    amount_text,
    counted,
    listed,
    printable,
    shortened,
)
from bfsp.instance import Instance, clock_of, count_of, full_name, in_units, plant_of, situation_of
from bfsp.model.dates import clock_text
from bfsp.model.objectives import OBJECTIVE_LABELS
from bfsp.options.algorithms import ALGORITHMS
from bfsp.outputs.reports import Report, Section, table_section
from bfsp.outputs.wording import value_text
from bfsp.planning.whatif.findings import Variant, WhatIf
from bfsp.planning.whatif.trials import NO_TIME
from bfsp.planning.whatif.variations import shop_noun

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
    "overtime": "Overtime",
    "listed": "Other",
}
_WHO = "Who is late"


def title(findings: WhatIf) -> str:
    what = f"a change to the {shop_noun(findings.instance)}"
    if findings.buffer_places is not None:
        what = counted(findings.buffer_places, "more buffer place")
    text = f"What {what} would gain in {OBJECTIVE_LABELS[findings.objective].lower()}"
    return f"{text}, by the clock" if count_of(findings.instance) == "clock" else text


def in_words(findings: WhatIf, room: int | None = None) -> Report:
    """The late orders' names are left out of a table that would be wider than `room`."""
    parts = []
    for own in filter(None, (findings, findings.further)):
        headings, *rows = table(own)
        columns = dict(zip(headings, zip(*rows, strict=True), strict=True))
        width = sum(max(map(len, (heading, *cells))) + 2 for heading, cells in columns.items())
        if room is not None and width - 2 > room:
            columns.pop(_WHO, None)
        figures = [heading for heading in headings if heading not in ("Change", _WHO, "Proved")]
        parts.append(table_section("" if own is findings else title(own), columns, figures=figures))
        said = [] if own is findings else remarks(findings)
        if texts := [text for text in remarks(own) if text not in said]:
            parts.append(Section("\n".join(texts)))
    return Report(title(findings), tuple(parts))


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
        goal(findings): [_value(findings, one.value) for one in variants],
        "Gain": ["", *(_value(findings, one.gain) for one in variants[1:])],
        "%": ["", *map(_percent, variants[1:])],
    }
    if base.late_orders is not None:
        columns["Late orders"] = [f"{one.late_orders:,}" for one in variants]
    if any(one.late for one in variants):
        columns[_WHO] = [listed([shortened(name, 20) for name in one.late], 2) for one in variants]
    if base.ends_at or findings.objective != "makespan":
        columns["End"] = [_end(one, unit) for one in variants]
    if not all(one.feasible for one in variants):
        columns["Breach"] = ["no" if one.feasible else "yes" for one in variants]
    if any(proofs := [proof(findings, one) for one in variants]):
        columns["Proved"] = proofs
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def goal(findings: WhatIf) -> str:
    label = OBJECTIVE_LABELS[findings.objective]
    is_weighted = findings.objective == "late_orders" and (findings.instance.weights != 1).any()
    return f"{label}, weighted" if is_weighted else label


def _percent(variant: Variant) -> str:
    return "<0.1%" if 0 < variant.gain_percent < 0.05 else f"{variant.gain_percent:.1f}%"


def _end(variant: Variant, unit: str) -> str:
    if variant.ends_at is None:
        return amount_text(variant.makespan, unit)
    return clock_text(variant.ends_at.replace(second=0))


def proof(findings: WhatIf, variant: Variant) -> str:
    if variant.proved:
        return "optimal" if variant.kind == "unchanged" else "exact"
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
    if (facts := plant_of(findings.instance).facts) and facts.now:
        found.append(_from_now(findings.instance, facts.now))
    if (
        any(one.kind == "parallel" for one in variants)
        and not plant_of(findings.instance).overtaking
    ):
        found.append("With one more machine, jobs may pass each other, which is part of its gain.")
    if any(
        one.makespan > base.makespan or (one.late_orders or 0) > (base.late_orders or 0)
        for one in shown(findings)
        if one.kind != "listed"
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


def _from_now(instance: Instance, now: int) -> str:
    clock, situation = clock_of(instance), situation_of(instance)
    when = (
        clock_text(clock.start(now))
        if clock
        else amount_text(in_units(instance, now), instance.unit)
    )
    text = f"Each change holds from {when}."
    if situation and situation.assumed:
        text += " The old plan is assumed to have been followed until then."
    return text


def _was_hurried(findings: WhatIf) -> bool:
    instance, usual = findings.instance, ALGORITHMS["auto"].default_seconds
    open_ones = sum(not one.proved for one in findings.variants)
    needed = _LEAST_SHARE_OF_A_SOLVE * usual(instance.jobs, instance.machines) if usual else 0
    return findings.elapsed_seconds < open_ones * needed


def chart(findings: WhatIf, format: str) -> bytes:
    from bfsp.outputs.charts.gains import Bar, gains_bytes

    unit, base, variants = findings.instance.unit, findings.unchanged, shown(findings, _MOST_BARS)
    label, heading = goal(findings), title(findings)
    facts = [f"{label.lower()} {_value(findings, base.value)}"]
    if base.late_orders is not None and label != OBJECTIVE_LABELS["late_orders"]:
        facts.append(f"{counted(base.late_orders, 'order')} late")
    if base.ends_at or findings.objective != "makespan":
        facts.append(f"ends {_end(base, unit)}")
    # Where nothing is late, an earlier end is all that is left to gain.
    is_by_end = _has_nothing_late(findings)
    if is_by_end:
        label, heading = "Makespan", "Nothing is late: how much sooner a change would end the plan"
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
        return Bar(variant.change, _KINDS[variant.kind], max(0, gain), ", ".join(notes))

    name = full_name(findings.instance, 40)
    subtitle = f"{name}, as the {shop_noun(findings.instance)} is: {', '.join(facts)}"
    if len(variants) < len(findings.variants):
        subtitle += f". The best {len(variants)} of {len(findings.variants):,} are shown."
    axis = f"{label} saved ({unit})" if unit else f"{label} saved"
    kinds = ["Buffer", "Station", "Speed", "Changeovers", "Machine", "Overtime", "Other"]
    return gains_bytes([*map(bar, variants)], kinds, (heading, subtitle, axis), format)
