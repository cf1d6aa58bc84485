"""Judging a solution file by the line's rules in plain Python, apart from any solver."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, Literal, NamedTuple

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import counted, listed, number_text, quoted
from bfsp.inputs.solutions import anchoring, restoring
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.reader import read_solution
from bfsp.inputs.solutions.solution import Entry, Solution
from bfsp.inputs.solutions.times import Times, is_made_underway, stated_times
from bfsp.instance import Instance, line_of
from bfsp.model.objectives import Objective
from bfsp.options.sequences import checked_sequence
from bfsp.outputs import claims
from bfsp.outputs.timetable import Timetable

FORMAT_VERSION = 1
_MOST_NAMED = 10

Kind = Literal[
    "changed_instance",
    "other_objective",
    "unknown_job",
    "repeated_job",
    "missing_job",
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
    sequence: tuple[int, ...] | None = None
    """This and the timetable are None unless the order has every job once."""
    timetable: Timetable | None = None

    def document(self) -> dict[str, Any]:
        return {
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


def check(instance: Instance, path: str, *, objective: str | None = None) -> Verdict:
    """By default, the objective is the file's own, the line file's, or else the makespan."""
    solution = read_solution(path, instance)
    try:
        times = stated_times(solution) if is_made_underway(solution) or solution.document else None
        instance = instance if times is None else _as_planned(instance, times)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    line = line_of(instance)
    problems = instance_changes(instance, solution)
    stated = solution.objective
    if stated == "tardiness" and line.due is None:
        message = "the plan was made for the tardiness, but this line has no due dates"
        problems = problems or [Problem("changed_instance", message)]
        stated = None
    usual = stated or instance.objective or "makespan"
    chosen = line.checked_objective(usual if objective is None else objective)
    if stated not in (None, chosen):
        message = f"other objective: the plan was made for the {stated}, not the {chosen}"
        problems.append(Problem("other_objective", message))
    faults = order_faults(instance, solution.entries) or _moved_kept_jobs(instance, solution)
    verdict = Verdict(
        instance=instance, problems=problems + faults, objective=chosen, solution=solution
    )
    if faults:
        return verdict
    sequence = _jobs(solution.entries)
    timetable = Timetable(instance, sequence, chosen)
    verdict = replace(verdict, sequence=sequence, timetable=timetable)
    untrue = _untrue_claims(timetable, sequence, solution)
    if untrue and _has_moved_rows(instance, sequence, solution):
        message = "rows have been moved since the plan was saved, so its times are out of date"
        warnings.warn(f"{path}: {message}; only the order is used", InputWarning, 2)
        return replace(verdict, solution=Solution(entries=solution.entries))
    if times and not (problems or untrue) and (wrong := claims.wrong_timetable(timetable, times)):
        untrue = [Problem("wrong_times", f"wrong times: {wrong}")]
    return replace(verdict, problems=problems + untrue)


def _as_planned(instance: Instance, times: Times) -> Instance:
    """The line as it stood when the plan was made, by the plan's own account.

    The kept jobs' times are only the earliest that they may have, so false ones still show.
    """
    if times.now is None:
        return instance
    restoring.check_machines(instance, times)
    if (earlier := -int(anchoring.offsets(instance, times)[0])) > 0:
        instance = anchoring.counted_from_earlier(instance, earlier)
    names = JobNames(instance.job_names)
    rows = {names.find(name): at for at, name in enumerate(times.names)}
    kept = {
        at: job for job, at in rows.items() if job is not None and times.start[at, 0] < times.now
    }
    return restoring.underway_at(instance, times.now, times, kept, times.set_ups)


def _moved_kept_jobs(instance: Instance, solution: Solution) -> list[Problem]:
    try:
        checked_sequence(instance, _jobs(solution.entries))
    except InputError as error:
        return [Problem("wrong_times", f"wrong times: {error}")]
    return []


def _untrue_claims(
    timetable: Timetable, sequence: Sequence[int], solution: Solution
) -> list[Problem]:
    problems = []
    figures: list[tuple[Kind, Objective, float | None]] = [
        ("wrong_makespan", "makespan", solution.makespan),
        ("wrong_value", solution.objective or "makespan", solution.value),
    ]
    for kind, objective, stated in figures:
        truth = timetable.value_of(objective)
        # A wrong makespan that is also the value is one fault.
        is_repeated = kind == "wrong_value" and (objective, stated) == figures[0][1:]
        if stated is not None and not is_repeated and not claims.is_close(stated, truth):
            message = (
                f"wrong {objective}: the file says {stated!s:.40}, but this order "
                f"{'takes' if objective == 'makespan' else 'gives'} {number_text(truth)}"
            )
            problems.append(Problem(kind, message))
    if wrong := claims.wrong_times(timetable, sequence, solution.tables):
        problems.append(Problem("wrong_times", f"wrong times: {wrong}"))
    return problems


def _has_moved_rows(instance: Instance, sequence: tuple[int, ...], solution: Solution) -> bool:
    """Whether all that it states is true of another order, as when a planner tries a change."""
    before = claims.order_of_times(solution.tables)
    if len(before) < instance.jobs or tuple(before) == sequence:
        return False
    return not _untrue_claims(Timetable(instance, before), before, solution)


def _jobs(entries: Sequence[Entry]) -> tuple[int, ...]:
    return tuple(entry.job for entry in entries if entry.job is not None)


def instance_changes(instance: Instance, solution: Solution) -> list[Problem]:
    lost = [name for name in solution.features if name not in instance.features]
    gained = [name for name in instance.features if name not in solution.features]
    if solution.fingerprint == instance.fingerprint or not (solution.fingerprint or lost):
        return []
    if lost or gained:
        parts = [f"with {listed(lost):.200}"] * bool(lost)
        parts += [f"without {listed(gained)}"] * bool(gained and solution.fingerprint)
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


def order_faults(instance: Instance, entries: Sequence[Entry]) -> list[Problem]:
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
