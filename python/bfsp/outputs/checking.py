"""Judging a solution file by the reference recurrence, apart from any solver."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, Literal, NamedTuple

from bfsp.basics.errors import InputError, InputWarning
from bfsp.basics.text import counted, listed, number_text, quoted
from bfsp.inputs.solutions.reader import read_solution
from bfsp.inputs.solutions.solution import Entry, Solution
from bfsp.instance import Instance
from bfsp.outputs.timetable import Timetable

FORMAT_VERSION = 1
_MOST_NAMED = 10

Kind = Literal["changed_instance", "unknown_job", "repeated_job", "missing_job", "wrong_makespan"]


class Problem(NamedTuple):
    kind: Kind
    message: str


@dataclass(frozen=True, kw_only=True)
class Verdict:
    instance: Instance
    problems: list[Problem]
    stated_makespan: float | None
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
            "stated_makespan": self.stated_makespan,
            "sequence": self.sequence,
        }


def check(instance: Instance, path: str) -> Verdict:
    solution = read_solution(path, instance)
    changes, faults = _changes(instance, solution), _order_faults(instance, solution.entries)
    verdict = Verdict(
        instance=instance, problems=changes + faults, stated_makespan=solution.makespan
    )
    if faults:
        return verdict
    sequence = _jobs(solution.entries)
    timetable = Timetable(instance, sequence)
    if solution.makespan not in (None, timetable.makespan):
        message = (
            f"wrong makespan: the file says {solution.makespan!s:.40}, "
            f"but this order takes {number_text(timetable.makespan)}"
        )
        verdict.problems.append(Problem("wrong_makespan", message))
    return replace(verdict, sequence=sequence, timetable=timetable)


def starting_sequence(instance: Instance, path: str, *, fix_first: int) -> tuple[int, ...]:
    """The order in a solution file. One that lists just the fixed jobs gets the others added."""
    solution = read_solution(path, instance)
    entries = list(solution.entries)
    if len(entries) == fix_first:
        fixed = {entry.job for entry in entries}
        entries += [Entry(j, name) for j, name in enumerate(instance.job_names) if j not in fixed]
    changes = [change.message for change in _changes(instance, solution)]
    if faults := [fault.message for fault in _order_faults(instance, entries)]:
        raise InputError(f"{path}: {'; '.join(changes + faults)}")
    for change in changes:
        warnings.warn(f"{path}: {change}; its order is used by job name", InputWarning, 2)
    return _jobs(entries)


def _jobs(entries: Sequence[Entry]) -> tuple[int, ...]:
    return tuple(entry.job for entry in entries if entry.job is not None)


def _changes(instance: Instance, solution: Solution) -> list[Problem]:
    if solution.fingerprint in (None, instance.fingerprint):
        return []
    message = (
        f"the instance has changed: its times, or the order of its rows, differ from those of "
        f"{solution.saved_for} when this was saved"
    )
    return [Problem("changed_instance", message)]


def _order_faults(instance: Instance, entries: Sequence[Entry]) -> list[Problem]:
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
        f"{quoted(text)} at position {at}{_hint(text, missing) if count < _MOST_NAMED else ''}"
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


def _hint(text: str, missing: Sequence[str]) -> str:
    nearest = get_close_matches(text[:100], missing[:1000], n=1)
    return f" (did you mean {quoted(nearest[0])}?)" if nearest else ""
