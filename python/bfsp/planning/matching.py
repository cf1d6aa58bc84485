"""Which of an old plan's jobs are which of today's."""

from collections.abc import Iterable
from dataclasses import dataclass

from bfsp.basics.doubts import Doubt
from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, listed, quoted
from bfsp.inputs.solutions.names import JobNames, order_name
from bfsp.inputs.solutions.solution import Solution
from bfsp.inputs.solutions.times import StatedTimes
from bfsp.instance import Instance
from bfsp.outputs.checking import did_you_mean, sequence_faults
from bfsp.planning.namesakes import Namesakes

_MOST_HINTS = 10


@dataclass(frozen=True)
class Match:
    names: list[str]
    """As the old plan has them, in its sequence."""
    jobs: list[int | None]
    """Today's job for each of those, or None if it is gone."""
    added: list[int]
    fewer: list[list[str]]
    """The old pieces of each order whose quantity has fallen."""
    unsure: list[str]
    """The names of orders that can't be told apart from others of the same name."""

    @property
    def sequence(self) -> list[int]:
        return [job for job in self.jobs if job is not None]

    @property
    def gone(self) -> list[str]:
        return [name for name, job in zip(self.names, self.jobs, strict=True) if job is None]

    def jobs_named(self, names: Iterable[str]) -> list[int | None]:
        """For the old plan's own spellings."""
        jobs = dict(zip(self.names, self.jobs, strict=True))
        finder = JobNames(self.names)
        places = ((name, None if name in jobs else finder.find(name)) for name in names)
        return [jobs.get(name) if at is None else self.jobs[at] for name, at in places]


def match(instance: Instance, solution: Solution, times: StatedTimes | None) -> Match:
    faults = sequence_faults(instance, solution.entries)
    if repeated := [fault.message for fault in faults if fault.kind == "repeated_job"]:
        raise InputError(repeated[0])
    namesakes = Namesakes(instance, solution, times)
    if faults or (solution.is_saved and solution.fingerprint != instance.fingerprint):
        namesakes.tell_apart()
    added = sorted(set(range(instance.jobs)).difference(namesakes.jobs))
    return Match(namesakes.names, namesakes.jobs, added, namesakes.fewer, namesakes.unsure)


def doubts(
    instance: Instance,
    solution: Solution,
    found: Match,
    fix_first: int,
    *,
    is_meant: bool,
    is_followed: bool,
) -> list[Doubt]:
    """Refuses or doubts what looks like the wrong file, or a misspelt name.

    `is_meant` says that there is a reason for a plan with few of today's jobs. One that
    `is_followed` by progress may have none, as its machines' set-ups and downtime still count.
    """
    shared, gone, is_typed = len(found.sequence), found.gone, not solution.is_saved
    orders, old_orders = (_order_names(names) for names in (instance.job_names, found.names))
    common = len(_order_names(instance.job_names[job] for job in found.sequence))
    cause = None
    if not (shared or is_followed) or (common * 5 < len(orders) and not is_meant):
        cause = (
            f"It has {f'only {shared:,}' if shared else 'none'} of today's "
            f"{counted(instance.jobs, 'job')}, so it is hardly a plan for these orders"
        )
    elif fix_first > len(found.jobs) or (is_typed and None in found.jobs[:fix_first]):
        cause = f"It must begin with the {counted(fix_first, 'job')} to be fixed"
    if cause:
        faults = "; ".join(fault.message for fault in sequence_faults(instance, solution.entries))
        raise InputError(f"{faults}. {cause}")
    found_doubts = []
    if common * 2 < max(len(orders), len(old_orders)) and (gone or not is_meant):
        question = (
            f"it has {counted(len(found.names), 'job')} and today's orders have "
            f"{instance.jobs:,}, but they share only {shared:,}: is it the right file?"
        )
        found_doubts.append(Doubt("other_orders", question))
    if gone and is_typed:
        added = [instance.job_names[job] for job in found.added[:1000]]
        names = [quoted(name) + did_you_mean(name, added) for name in gone[:_MOST_HINTS]]
        names += gone[_MOST_HINTS:]
        question = f"left out, as not among the orders: {listed(names, _MOST_HINTS)}"
        found_doubts.append(Doubt("unknown_job", question))
    is_by_row = instance.job_names == tuple(map(str, range(1, instance.jobs + 1)))
    if is_by_row and not is_typed and (gone or found.added):
        question = (
            "the jobs have only their rows' numbers for names, so they match only if rows were "
            "added or deleted at the end; give them names"
        )
        found_doubts.append(Doubt("nameless_jobs", question))
    if found.unsure:
        question = (
            f"more than one order is called {listed([*map(quoted, found.unsure)])}, and it can't "
            "be told which of the old ones are still there; give each order a name of its own"
        )
        found_doubts.append(Doubt("shared_name", question))
    return found_doubts


def _order_names(names: Iterable[str]) -> set[str]:
    return set(map(order_name, names))
