"""`bfsp check`: judging a plan, apart from any solver.

A line's plan must have the very times that its sequence gives. If waiting is allowed, as it always
is in a plant, it must only keep the rules. Either way, all that it states must be true.
"""

import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, Literal, NamedTuple

import numpy as np

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import counted, listed, number_text, quoted
from bfsp.inputs.formats.places import blamed
from bfsp.inputs.solutions import plan, restoring
from bfsp.inputs.solutions.moments import finer_by
from bfsp.inputs.solutions.places import jobs_of
from bfsp.inputs.solutions.reader import read_solution
from bfsp.inputs.solutions.solution import Entry, Solution
from bfsp.inputs.solutions.table import FaultyPlanError, StatedTable
from bfsp.inputs.solutions.times import is_made_underway, stated_tables, stated_times
from bfsp.instance import (
    Instance,
    checked_objective,
    in_units,
    plant_of,
    rescaled,
    rounding_slack,
)
from bfsp.model.line import NONE
from bfsp.model.objectives import OBJECTIVE_LABELS, Objective
from bfsp.model.operations import Operations
from bfsp.options.sequences import checked_sequence
from bfsp.outputs import claims
from bfsp.outputs.timetable import Timetable
from bfsp.outputs.violations import describe
from bfsp.result import replay
from bfsp.rules import Violation, violations

FORMAT_VERSION = 1
_MOST_NAMED = 10

Kind = Literal[
    "changed_instance",
    "other_objective",
    "unknown_job",
    "repeated_job",
    "missing_job",
    "broken_rule",
    "wrong_makespan",
    "wrong_value",
    "wrong_times",
]


class Problem(NamedTuple):
    kind: Kind
    message: str


@dataclass(frozen=True, kw_only=True)
class Verdict:
    instance: Instance
    problems: list[Problem]
    objective: Objective
    solution: Solution
    timetable: Timetable | None = None
    """None unless the plan has every job once, and each operation on a machine that may take it."""
    violations: list[Violation] | None = None
    """None unless the plan was held to the rules."""
    doubts: tuple[str, ...] = ()

    @property
    def sequence(self) -> tuple[int, ...] | None:
        return tuple(self.timetable.sequence) if self.timetable else None

    def document(self) -> dict[str, Any]:
        document = {
            "format_version": FORMAT_VERSION,
            "instance": self.instance.name,
            "valid": not self.problems,
            "problems": [problem._asdict() for problem in self.problems],
            "makespan": self.timetable.makespan if self.timetable else None,
            "stated_makespan": self.solution.makespan,
            "objective": self.objective,
            "value": self.timetable.value if self.timetable else None,
            "stated_objective": self.solution.objective,
            "stated_value": self.solution.value,
            "sequence": self.sequence,
        }
        if self.violations is not None:
            document["violations"] = [self._violation(one) for one in self.violations]
        return document

    def _violation(self, violation: Violation) -> dict[str, Any]:
        instance, plant = self.instance, plant_of(self.instance)
        machine = None if violation.machine == NONE else plant.machines[violation.machine]
        return {
            "rule": violation.rule,
            "jobs": [instance.job_names[job] for job in violation.jobs],
            "stage": instance.machine_names[violation.stage],
            "machine": machine and machine.name,
            "time": machine and in_units(instance, int(plant.measured(violation.time))),
        }

    def with_problems(self, *problems: Problem) -> "Verdict":
        return replace(self, problems=[*self.problems, *problems])


def check(
    instance: Instance, source: Any, *, objective: str | None = None, allow_waiting: bool = False
) -> Verdict:
    """By default, the objective is the file's own, the line file's, or else the makespan."""
    by_rules = allow_waiting or instance.is_plant
    solution = read_solution(source, instance, by_times=by_rules)
    place = os.fspath(source) if isinstance(source, str | os.PathLike) else "the plan"
    doubts: list[Doubt] = []
    with blamed(place):
        if solution.is_running:
            from bfsp.inputs.running.saved import as_saved

            instance, by_rules = as_saved(instance, solution, doubts) or instance, True
        elif is_made_underway(solution) and not instance.is_plant:
            times = stated_times(solution)
            instance = restoring.as_planned(instance, times) if times else instance
    verdict = _against_instance(instance, solution, objective)
    with blamed(place):
        verdict = _by_rules(verdict) if by_rules else _by_sequence(verdict)
    unread = claims.unread_moment(solution.tables) if instance.calendar else None
    for doubt in filter(None, (*doubts, *verdict.doubts, unread)):
        warnings.warn(f"{place}: {doubt}", InputWarning, stacklevel=2)
    return verdict


def _against_instance(instance: Instance, solution: Solution, objective: str | None) -> Verdict:
    problems, stated = instance_changes(instance, solution), solution.objective
    if stated in ("tardiness", "late_orders") and (plant_of(instance).due == NONE).all():
        message = f"the plan was made for the {_label(stated)}, but here no job has a due date"
        problems, stated = problems or [Problem("changed_instance", message)], None
    usual = stated or instance.objective or "makespan"
    chosen = checked_objective(instance, usual if objective is None else objective)
    if stated not in (None, chosen):
        message = f"other objective: the plan was made for the {stated}, not the {chosen}"
        problems.append(Problem("other_objective", message))
    return Verdict(instance=instance, problems=problems, objective=chosen, solution=solution)


def _by_sequence(verdict: Verdict) -> Verdict:
    instance, solution = verdict.instance, verdict.solution
    tables, sequence = stated_tables(solution), _jobs(solution.entries)
    if faults := sequence_faults(instance, solution.entries) or _moved_kept_jobs(verdict):
        return verdict.with_problems(*faults)
    if instance.is_plant:
        from bfsp.engines.plant import first_plan

        operations = first_plan(plant_of(instance), sequence, verdict.objective)
    else:
        operations = replay(instance, sequence)
    timetable = Timetable(instance, operations, verdict.objective)
    verdict = replace(verdict, timetable=timetable)
    untrue = _untrue_claims(timetable, solution, solution.tables)
    if untrue and _has_moved_rows(instance, solution):
        doubt = (
            "rows have been moved since the plan was saved, so its times are out of date; only "
            "the sequence is used"
        )
        bare = Solution(entries=solution.entries)
        return replace(verdict, solution=bare, doubts=(*verdict.doubts, doubt))
    # The times in a saved result follow from all else in it, unless its sequence was changed.
    is_its_own = solution.document and tables and (*jobs_of(tables[-1], instance),) == sequence
    if is_its_own and not (verdict.problems or untrue):
        untrue = _untrue_claims(timetable, solution, [*tables, *_span(timetable, solution)])
    return verdict.with_problems(*untrue)


def _by_rules(verdict: Verdict) -> Verdict:
    """What the plan was made for is no fault here: it is judged on the instance as it is now."""
    doubts = tuple(one.message for one in verdict.problems if one.kind == "changed_instance")
    verdict = replace(verdict, problems=[], violations=[], doubts=doubts)
    try:
        table = plan.operations_table(verdict.solution, verdict.instance)
        if table is not None:
            return _by_stated_times(verdict, table)
    except FaultyPlanError as error:
        return verdict.with_problems(Problem("wrong_times", f"wrong times: {error}"))
    verdict = _by_sequence(verdict)
    return _with_violations(verdict, verdict.timetable.operations) if verdict.timetable else verdict


def _by_stated_times(verdict: Verdict, table: StatedTable) -> Verdict:
    instance, solution = verdict.instance, verdict.solution
    idle = np.flatnonzero(~plant_of(instance).has_work.any(axis=1)).tolist()
    unlisted = [Entry(job, "") for job in {*idle} - {*_jobs(solution.entries)}]
    if faults := sequence_faults(instance, [*solution.entries, *unlisted]):
        return verdict.with_problems(*faults)
    if rounding_slack(instance) and not instance.is_plant:
        # Times that were rounded when they were saved stand for the exact ones of their sequence.
        exact = _by_sequence(verdict)
        if exact.timetable and not _untrue_claims(exact.timetable, solution, [table]):
            return exact
    tables = [table, *(one for one in stated_tables(solution) if not one.has_operations)]
    if not plan.has_same_count(solution, instance):
        doubt = (
            "its numbers count other time than is counted here, so only its clock times are used"
        )
        solution, tables = Solution(entries=solution.entries), [table]
        verdict = replace(verdict, solution=solution, doubts=(*verdict.doubts, doubt))
    factor = finer_by(table, instance)
    instance = rescaled(instance, factor) if factor > 1 else instance
    earliest = plan.stated_operations(table, instance)
    verdict = _with_violations(replace(verdict, instance=instance), earliest)
    if any(one.rule in ("skipped", "machine") for one in verdict.violations or ()):
        return verdict
    operations = plan.with_stated_changeovers(earliest, table, instance)
    timetable = Timetable(instance, operations, verdict.objective)
    verdict = replace(verdict, timetable=timetable)
    if not _enters_as_listed(operations, solution, table, instance):
        doubt = "the jobs don't enter in the sequence that it lists; its times are what counts"
        verdict = replace(verdict, doubts=(*verdict.doubts, doubt))
    rounding = 0.5 / instance.scale if factor > 1 else 0
    untrue = _untrue_claims(timetable, solution, [*tables, *_span(timetable, solution)], rounding)
    # A changeover before `now` is fact, and the rules see to the later ones.
    is_open = not (verdict.problems or untrue) and instance.now is None
    if is_open and (wrong := claims.wrong_changeover(instance, earliest, operations)):
        untrue = [Problem("wrong_times", f"wrong times: {wrong}")]
    return verdict.with_problems(*untrue)


def _with_violations(verdict: Verdict, operations: Operations) -> Verdict:
    found = violations(plant_of(verdict.instance), operations)
    counts, messages = Counter[str](), []
    for violation in found:
        counts[violation.rule] += 1
        if counts[violation.rule] <= _MOST_NAMED:
            messages.append(describe(verdict.instance, violation))
    if more := len(found) - len(messages):
        messages.append(f"and {counted(more, 'more violation')} of the same rules")
    problems = (Problem("broken_rule", message) for message in messages)
    return replace(verdict, violations=found).with_problems(*problems)


def _enters_as_listed(
    operations: Operations, solution: Solution, table: StatedTable, instance: Instance
) -> bool:
    jobs = np.array(_jobs(solution.entries))
    if not np.isnan(positions := table.numbers("position")).any():
        jobs = jobs_of(table, instance)[np.argsort(positions, kind="stable")]
    return bool((np.diff(operations.enters[jobs]) >= 0).all())


def _span(timetable: Timetable, solution: Solution) -> Iterator[StatedTable]:
    """When a saved result says that the first job enters, and that the last one leaves."""
    operations, names = timetable.operations, timetable.instance.job_names
    jobs = {"starts_at": operations.enters.argmin(), "ends_at": operations.leaves.argmax()}
    for key, job in jobs.items():
        if moment := solution.document.get(key):
            yield StatedTable({"job": [names[job]], key: [str(moment)]})


def _moved_kept_jobs(verdict: Verdict) -> list[Problem]:
    try:
        checked_sequence(verdict.instance, _jobs(verdict.solution.entries))
    except InputError as error:
        return [Problem("wrong_times", f"wrong times: {error}")]
    return []


def _untrue_claims(
    timetable: Timetable, solution: Solution, tables: Sequence[StatedTable], rounding: float = 0
) -> list[Problem]:
    instance, problems = timetable.instance, []
    slack = max(rounding, rounding_slack(instance))
    figures: list[tuple[Kind, Objective, float | None]] = [
        ("wrong_makespan", "makespan", solution.makespan),
        ("wrong_value", solution.objective or "makespan", solution.value),
    ]
    for kind, objective, stated in figures:
        # A wrong makespan that is also the value is one fault.
        if stated is None or (kind == "wrong_value" and (objective, stated) == figures[0][1:]):
            continue
        truth = timetable.value_of(objective)
        times = {"makespan": 1, "late_orders": 0}.get(objective, 2 * instance.weights.sum())
        if not claims.is_close(stated, truth, slack * times):
            verb = "takes" if objective == "makespan" else "gives"
            message = f"the file says {stated!s:.40}, but this plan {verb} {number_text(truth)}"
            problems.append(Problem(kind, f"wrong {_label(objective)}: {message}"))
    if wrong := claims.wrong_times(timetable, tables, slack):
        problems.append(Problem("wrong_times", f"wrong times: {wrong}"))
    return problems


def _label(objective: Objective) -> str:
    return OBJECTIVE_LABELS[objective].lower()


def _has_moved_rows(instance: Instance, solution: Solution) -> bool:
    """Whether all that it states is true of another sequence, as when a planner tries a change."""
    before = tuple(claims.sequence_of_times(instance, solution.tables))
    if instance.is_plant or len(before) < instance.jobs or before == _jobs(solution.entries):
        return False
    timetable = Timetable(instance, replay(instance, before))
    return not _untrue_claims(timetable, solution, solution.tables)


def _jobs(entries: Sequence[Entry]) -> tuple[int, ...]:
    return tuple(entry.job for entry in entries if entry.job is not None)


def instance_changes(instance: Instance, solution: Solution) -> list[Problem]:
    lost = [name for name in solution.features if name not in instance.features]
    gained = [name for name in instance.features if name not in solution.features]
    if solution.fingerprint == instance.fingerprint or not (solution.fingerprint or lost):
        return []
    if lost or gained:
        parts = [f"with {listed(lost):.200}"] if lost else []
        if gained and solution.fingerprint:
            parts.append(f"without {listed(gained)}")
        cause = f"this was saved for a line {' and '.join(parts)}"
    else:
        cause = (
            f"its {', '.join(('times', *instance.features))}, or the order of its rows, differ "
            f"from those of {solution.saved_for} when this was saved"
        )
    buffers = ",".join(map(str, instance.buffers))
    if "buffers" in solution.features and solution.buffers not in ("", buffers):
        cause += f" (it had --buffers {solution.buffers:.200})"
    return [Problem("changed_instance", f"the instance has changed: {cause}")]


def sequence_faults(instance: Instance, entries: Sequence[Entry]) -> list[Problem]:
    places: defaultdict[int | None, list[str]] = defaultdict(list)
    for place, entry in enumerate(entries, 1):
        places[entry.job].append(str(place))
    missing = [name for job, name in enumerate(instance.job_names) if job not in places]
    repeated = [
        f"{quoted(name)} at positions {listed(places[job])}"
        for job, name in enumerate(instance.job_names)
        if len(places.get(job, ())) > 1
    ]
    strangers = [(at, entry.text) for at, entry in enumerate(entries, 1) if entry.job is None]
    unknown = [
        f"{quoted(text)} at position {at}"
        + (did_you_mean(text, missing) if count < _MOST_NAMED else "")
        for count, (at, text) in enumerate(strangers)
    ]
    faults: dict[Kind, list[str]] = {
        "unknown_job": unknown,
        "repeated_job": repeated,
        "missing_job": [quoted(name) for name in missing],
    }
    return [_fault(kind, jobs) for kind, jobs in faults.items() if jobs]


def _fault(kind: Kind, jobs: Sequence[str]) -> Problem:
    noun = kind.replace("_", " ")
    subject = noun if len(jobs) == 1 else counted(len(jobs), noun)
    return Problem(kind, f"{subject}: {listed(jobs, _MOST_NAMED)}")


def did_you_mean(text: str, missing: Sequence[str]) -> str:
    nearest = get_close_matches(text[:100], missing[:1000], n=1)
    return f" (did you mean {quoted(nearest[0])}?)" if nearest else ""
