"""A promise, an order's delay and a comparison, in a planner's words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING, NamedTuple

from bfsp.basics.text import amount_text, counted, listed, number_text, printable
from bfsp.instance import clock_of
from bfsp.model.dates import clock_text, moment_of
from bfsp.model.line import NONE
from bfsp.model.objectives import OBJECTIVE_LABELS
from bfsp.model.units import seconds_in
from bfsp.outputs import wording
from bfsp.outputs.causes import OTHERS_MATERIAL, cause_text
from bfsp.outputs.delays import Cause
from bfsp.outputs.deliveries import Delivery, seconds_between
from bfsp.outputs.reports import Report, Section, table_section
from bfsp.outputs.timetable import Timetable
from bfsp.planning.questions.shipping import OrderChange, exact

if TYPE_CHECKING:
    from bfsp.planning.questions.attempts import Offer
    from bfsp.planning.questions.compare import PlanComparison
    from bfsp.planning.questions.promise import Promise
    from bfsp.planning.questions.why import Span, Why

_MOST_NAMES = 5
_MOST_ROWS = 40
_STOPPED = Section("The search was interrupted.")
_STATUS = {
    "became_late": "becomes late",
    "later": "later",
    "added": "new",
    "earlier": "earlier",
    "no_longer_late": "no longer late",
    "gone": "gone",
}


class _Times(NamedTuple):
    """Writes the times of one answer. With a clock, lengths between dates are by the clock."""

    unit: str
    has_clock: bool
    zone: str | None

    def moment(self, number: float | None, at: date | None) -> str:
        if at is not None:
            return clock_text(at)
        return "" if number is None else amount_text(number, self.unit)

    def length(self, number: float, *, days: bool = False) -> str:
        if self.has_clock and number and (size := seconds_in(self.unit)):
            return wording.duration_text(round(number * size), days=days)
        return amount_text(number, self.unit)

    def apart(self, number: float, first: date | None, last: datetime | None) -> str:
        if not (number and first and last):
            return self.length(abs(number)) if number else ""
        seconds = abs(seconds_between(moment_of(first, end=True), last, self.zone))
        return wording.duration_text(round(seconds), days=True)

    def value(self, objective: str, value: float) -> str:
        return number_text(value) if objective == "late_orders" else amount_text(value, self.unit)


def _times_of(answer: Promise | Why) -> _Times:
    clock = clock_of(answer.plan.instance)
    zone = clock.calendar.zone if clock else None
    return _Times(answer.plan.instance.unit, clock is not None, zone)


def _against_due(answer: Promise | Why, times: _Times) -> str:
    if answer.due is None:
        return "It has no due date."
    due = times.moment(answer.due, answer.due_at)
    if not answer.tardiness:
        return f"That is on time: it is due {due}."
    late = times.apart(answer.tardiness, answer.due_at, answer.ships_at)
    return f"That is {late} late: it is due {due}."


def _changes_section(text: str, changes: Sequence[OrderChange], times: _Times) -> Section:
    shown = changes[:_MOST_ROWS]
    if len(shown) < len(changes):
        text += f" The first {len(shown)} are shown; --json has them all."
    columns = {
        "Order": [one.order for one in shown],
        "Change": [_STATUS[one.status] for one in shown],
        "Due": [times.moment(one.due, one.due_at) for one in shown],
        "Was": [times.moment(one.old_ships, one.old_ships_at) for one in shown],
        "Ships": [times.moment(one.new_ships, one.new_ships_at) for one in shown],
        "By": [times.apart(one.later_by, one.old_ships_at, one.new_ships_at) for one in shown],
        "Late by": [times.apart(one.new_tardiness, one.due_at, one.new_ships_at) for one in shown],
    }
    alarms = (at for at, one in enumerate(shown) if one.new_tardiness > one.old_tardiness)
    return table_section(text, columns, figures=("By", "Late by"), alarms=alarms)


def _payers(text: str, offer: Offer, times: _Times) -> Section:
    if offer.moved:
        text += f" It moves {counted(offer.moved, 'other job')}."
    if not offer.paid_by:
        return Section(f"{text} No other order becomes late, or later than it is.")
    verb = "pays" if len(offer.paid_by) == 1 else "pay"
    text += f" {counted(len(offer.paid_by), 'other order')} {verb} for it:"
    return _changes_section(text, offer.paid_by, times)


def promise_report(promise: Promise) -> Report:
    times, timetable = _times_of(promise), Timetable.of(promise.plan)
    if _delivery(promise).has_shipped:
        text = f"{_against_due(promise, times)} There is nothing left to promise."
        return Report(_ships_title(promise, times), (Section(text), *_assumed(promise)))
    proof = "No earlier time spares them all." if promise.proved else "It is the earliest found."
    text = (
        f"{_against_due(promise, times)} No other order becomes late, or later than it is. {proof}"
    )
    if promise.moved:
        text += f" The plan that keeps it moves {counted(promise.moved, 'other job')}."
    if calm := promise.calm:
        text += f" With none moved, it ships {times.moment(calm.ships, calm.ships_at)}."
    if (objective := promise.plan.objective) in ("makespan", "flowtime"):
        # Unlike the due dates, these are not spared.
        value = times.value(objective, promise.plan.value)
        text += f" The plan's {OBJECTIVE_LABELS[objective].lower()} is then {value}."
    parts = [Section(text), *_assumed(promise)]
    if title := wording.breach_title(timetable):
        parts.append(table_section(f"{title}:", {"Breach": wording.breach_texts(timetable)}))
    for number, offer in enumerate(promise.earlier, 1):
        on_time = ", on time" if promise.tardiness and not offer.tardiness else ""
        text = f"Offer {number}: {times.moment(offer.ships, offer.ships_at)}{on_time}."
        parts.append(_payers(text, offer, times))
    if not promise.earlier:
        parts.append(Section("No earlier time was found, even at the cost of other orders."))
    when = times.moment(promise.ships, promise.ships_at)
    title = f"{printable(promise.order)} can be promised for {when}"
    return Report(title, (*parts, *([_STOPPED] if promise.interrupted else [])))


def _delivery(answer: Promise | Why) -> Delivery:
    return next(one for one in Timetable.of(answer.plan).deliveries if one.name == answer.order)


def _assumed(answer: Promise | Why) -> list[Section]:
    text = wording.assumption(Timetable.of(answer.plan), answer.plan.changes)
    return [Section(f"{text[0].upper()}{text[1:]}.")] if text else []


def why_report(why: Why) -> Report:
    times = _times_of(why)
    text = _against_due(why, times)
    if why.main_cause:
        text += f" The main cause: {why.main_cause}."
    if (order := _delivery(why)).misses_deadline:
        deadline = wording.moment_text(Timetable.of(why.plan), order.deadline, order.deadline_at)
        text += f" It misses its deadline of {deadline}."
    if (changes := why.plan.changes) and why.plan.instance.job_names[order.job] in changes.added:
        text += " The plan lacks it, so it was fitted in."
    parts = [Section(text), *_assumed(why), *_account(why, times), _way(why, times)]
    parts += [*_price(why, times), *([_STOPPED] if why.interrupted else [])]
    return Report(_ships_title(why, times), tuple(parts))


def _ships_title(answer: Promise | Why, times: _Times) -> str:
    verb = "shipped" if _delivery(answer).has_shipped else "ships"
    when = f"{'on' if answer.ships_at else 'at'} {times.moment(answer.ships, answer.ships_at)}"
    return f"{printable(answer.order)} {verb} {when}"


def _cause(span: Span) -> str:
    cause = Cause[span.cause.upper()]
    if cause == Cause.MATERIAL:
        return OTHERS_MATERIAL if span.behind else "waiting for its material"
    if cause == Cause.CLOSED:
        return "closed time"
    return cause_text(cause, span.machine or "")


def _account(why: Why, times: _Times) -> list[Section]:
    if not why.spans:
        return []
    groups = defaultdict(list)
    for span in why.spans:
        groups[_cause(span)].append(span)
    lengths = {text: exact(sum(one.length for one in own)) for text, own in groups.items()}
    causes, whole = sorted(groups, key=lambda text: -lengths[text]), why.spans[-1].end
    behind = ([*dict.fromkeys(n for one in groups[text] for n in one.behind)] for text in causes)
    columns = {
        "Cause": [*(text[0].upper() + text[1:] for text in causes), "In all"],
        "Time": [times.length(length) for length in (*map(lengths.__getitem__, causes), whole)],
        "Share": [*(f"{lengths[text] / whole:.0%}" for text in causes), ""],
        "Behind": [*(listed(names[::-1], _MOST_NAMES) for names in behind), ""],
    }
    since = f", from {clock_text(start)}" if (start := why.spans[0].start_at) else ""
    return [table_section(f"Where its time goes{since}:", columns, figures=("Time", "Share"))]


def _way(why: Why, times: _Times) -> Section:
    timetable = Timetable.of(why.plan)
    order = _delivery(why)
    row, moments = order.position, timetable.operation_moments
    stages = [k for k, machine in enumerate(timetable.machine[row].tolist()) if machine != NONE]

    def column(name: str) -> list[str]:
        ticks = getattr(timetable, name)[row, stages].tolist()
        on_clock = moments[f"{name}_at"][row, stages].tolist() if moments else [None] * len(ticks)
        return [wording.moment_text(timetable, *one) for one in zip(ticks, on_clock, strict=True)]

    finish, left = column("finish"), column("departure")
    columns = {
        "Machine": [timetable.machine_labels[k] for k in timetable.machine[row, stages].tolist()],
        "Start": column("start"),
        "Finish": finish,
        "Blocked until": [b if a != b else "" for a, b in zip(finish, left, strict=True)],
    }
    return table_section("Its last piece's way:" if len(order.jobs) > 1 else "Its way:", columns)


def _price(why: Why, times: _Times) -> Iterator[Section]:
    if not why.tardiness:
        return
    if _delivery(why).has_shipped:
        yield Section("It has shipped, so no plan can change that.")
        return
    verdict = f"No plan {'has' if why.impossible else 'was found that has'} it on time"
    if Timetable.of(why.plan).has_deadlines:
        verdict += " without giving up a deadline"
    if (offer := why.on_time or why.soonest) is None:
        yield Section(f"{verdict}, and none was found in which it ships sooner.")
        return
    objective, when = why.plan.objective, times.moment(offer.ships, offer.ships_at)
    goal, cost = OBJECTIVE_LABELS[objective].lower(), exact(offer.value - why.plan.value)
    values = (
        f"from {times.value(objective, why.plan.value)} to {times.value(objective, offer.value)}"
    )
    price = f"That leaves the plan's {goal} as it is"
    if cost:
        verb = "raises" if cost > 0 else "even lowers"
        price = f"That {verb} the plan's {goal} by {times.value(objective, abs(cost))}, {values}"
    if why.on_time:
        proof = "; no plan does it for less" if why.proved else ", in the best plan found"
        text = f"It can be on time, and ship {'on' if offer.ships_at else 'at'} {when}."
        yield _payers(f"{text} {price}{proof}.", offer, times)
    else:
        yield _payers(f"{verdict}. The soonest found is {when}. {price}.", offer, times)


def comparison_report(comparison: PlanComparison) -> Report:
    old, new, objective = comparison.old, comparison.new, comparison.objective
    times = _Times(comparison.unit, new.ends_at is not None, comparison.zone)
    rows: dict[str, list[str]] = {}

    def add(label: str, kind: str, before: float | None, after: float | None) -> None:
        if before is not None and after is not None:
            step = exact(after - before)
            change = f"{'+' if step > 0 else '-'}{times.value(kind, abs(step))}" if step else "none"
            rows[label] = [times.value(kind, before), times.value(kind, after), change]

    label = OBJECTIVE_LABELS[objective]
    is_weighted = objective in ("tardiness", "late_orders") and any(
        one.value != (one.tardiness if objective == "tardiness" else one.late_orders)
        for one in (old, new)
    )
    add(f"{label}, as minimised" if is_weighted else label, objective, old.value, new.value)
    add("Late orders", "late_orders", old.late_orders, new.late_orders)
    add("Tardiness of the orders" if is_weighted else "Tardiness", "", old.tardiness, new.tardiness)
    add("Makespan", "makespan", old.makespan, new.makespan)
    if old.ends_at and new.ends_at:
        rows["Ends"] = [clock_text(old.ends_at), clock_text(new.ends_at), ""]
    cells = [[*rows], *map(list, zip(*rows.values(), strict=True))]
    columns = dict(zip(("", "Old", "New", "Change"), cells, strict=True))
    remarks = []
    if comparison.hours_differ:
        remarks.append("Their open times differ, so both are measured by the clock.")
    elif comparison.count:
        remarks.append(f"Both are measured {wording.COUNTS[comparison.count]}.")
    if new.late_orders is None:
        remarks.append("No due dates are known; --orders gives them.")
    elif None in (old.value, new.value):
        remarks.append(f"The files don't tell the {label.lower()} as minimised; --orders may.")
    parts = [table_section(" ".join(remarks), columns, figures=("Old", "New", "Change"))]
    if moved := [printable(job) for job in comparison.moved]:
        parts.append(Section(f"{counted(len(moved), 'job')} moved: {listed(moved, 12)}."))
    counts = defaultdict[str, int](int)
    for change in comparison.orders:
        counts[_STATUS[change.status].replace("becomes", "newly")] += 1
    if counts:
        text = ", ".join(f"{count:,} {status}" for status, count in counts.items())
        parts.append(_changes_section(f"Orders: {text}.", comparison.orders, times))
    else:
        parts.append(Section("Every order ships at the same time."))
    return Report("The new plan beside the old one", tuple(parts))
