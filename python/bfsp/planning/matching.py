"""Which of an old plan's jobs are which of today's."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted, listed, quoted
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.solution import Solution
from bfsp.instance import Instance
from bfsp.outputs.checking import did_you_mean, order_faults

_PIECE = re.compile(r"(.+) \(\d+\)", re.DOTALL)
_MOST_HINTS = 10


@dataclass(frozen=True)
class Match:
    names: list[str]
    """As the old plan has them, in its order."""
    jobs: list[int | None]
    """Today's job for each of those, or None if it is gone."""
    added: list[int]
    fewer: list[list[str]]
    """The old pieces of each order whose quantity has fallen."""

    @property
    def order(self) -> list[int]:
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


def order_name(piece: str) -> str:
    found = _PIECE.fullmatch(piece)
    return found[1] if found else piece


def match(instance: Instance, solution: Solution) -> Match:
    faults = order_faults(instance, solution.entries)
    if repeated := [fault.message for fault in faults if fault.kind == "repeated_job"]:
        raise InputError(repeated[0])
    names = [entry.text for entry in solution.entries]
    jobs = [entry.job for entry in solution.entries]
    fewer = _match_pieces(instance, names, jobs) if faults else []
    return Match(names, jobs, sorted(set(range(instance.jobs)).difference(jobs)), fewer)


def _match_pieces(instance: Instance, names: list[str], jobs: list[int | None]) -> list[list[str]]:
    """Pieces are alike, so where a quantity has changed, those that were planned first stay."""
    pieces: defaultdict[int, list[int]] = defaultdict(list)
    for job, order in enumerate(instance.orders):
        pieces[order].append(job)
    by_title: defaultdict[str, list[list[int]]] = defaultdict(list)
    for own in pieces.values():
        by_title[order_name(instance.job_names[own[0]])].append(own)
    titles = list(by_title)
    finder = JobNames(titles)
    places: defaultdict[int | None, list[int]] = defaultdict(list)
    for at, (name, same) in enumerate(zip(names, jobs, strict=True)):
        piece = name if same is None else instance.job_names[same]
        places[finder.find(order_name(piece))].append(at)

    fewer = []
    for number, title in enumerate(titles):
        old, (new, *others) = places[number], by_title[title]
        # Orders of one name differ, and only their numbers tell them apart.
        is_numbered_apart = len(new) == 1 and instance.job_names[new[0]] != title
        if others or is_numbered_apart:
            continue
        staying = old[: len(new)]
        named = {jobs[at] for at in staying}
        spare = (job for job in new if job not in named)
        for at in staying:
            jobs[at] = next(spare) if jobs[at] is None else jobs[at]
        for at in old[len(new) :]:
            jobs[at] = None
        if len(old) > len(new):
            fewer.append([names[at] for at in old])
    return fewer


def is_saved(solution: Solution) -> bool:
    """Whether bfsp wrote it, so that its names hold no slip of the pen."""
    return bool(solution.fingerprint or solution.records)


def doubts(
    instance: Instance, solution: Solution, found: Match, fix_first: int, *, is_meant: bool
) -> list[str]:
    """Refuses or doubts what looks like the wrong file, or a misspelt name.

    `is_meant` says that there is a reason for a plan with few of today's jobs.
    """
    shared, gone, is_typed = len(found.order), found.gone, not is_saved(solution)
    orders, old_orders = (_order_names(names) for names in (instance.job_names, found.names))
    common = len(_order_names(instance.job_names[job] for job in found.order))
    cause = None
    if not shared or (common * 5 < len(orders) and not is_meant):
        cause = (
            f"It has {f'only {shared:,}' if shared else 'none'} of today's "
            f"{counted(instance.jobs, 'job')}, so it is hardly a plan for these orders"
        )
    elif fix_first > len(found.jobs) or (is_typed and None in found.jobs[:fix_first]):
        cause = f"It must begin with the {counted(fix_first, 'job')} to be fixed"
    if cause:
        faults = "; ".join(fault.message for fault in order_faults(instance, solution.entries))
        raise InputError(f"{faults}. {cause}")
    found_doubts = []
    if common * 2 < max(len(orders), len(old_orders)) and (gone or not is_meant):
        found_doubts.append(
            f"it has {counted(len(found.names), 'job')} and today's orders have "
            f"{instance.jobs:,}, but they share only {shared:,}: is it the right file?"
        )
    if gone and is_typed:
        added = [instance.job_names[job] for job in found.added[:1000]]
        names = [quoted(name) + did_you_mean(name, added) for name in gone[:_MOST_HINTS]]
        names += gone[_MOST_HINTS:]
        found_doubts.append(f"left out, as not among the orders: {listed(names, _MOST_HINTS)}")
    is_by_row = instance.job_names == tuple(map(str, range(1, instance.jobs + 1)))
    if is_by_row and not is_typed and (gone or found.added):
        found_doubts.append(
            "the jobs have only their rows' numbers for names, so they match only if rows were "
            "added or deleted at the end; give them names"
        )
    return found_doubts


def _order_names(names: Iterable[str]) -> set[str]:
    return set(map(order_name, names))
