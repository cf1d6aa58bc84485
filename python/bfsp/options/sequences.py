"""The check of a sequence that comes from outside."""

import operator
from collections.abc import Iterable

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed
from bfsp.instance import Instance, underway_of


def checked_sequence(
    instance: Instance, sequence: Iterable[int], *, partial: bool = False
) -> tuple[int, ...]:
    """`sequence` as job indexes, none twice and, unless `partial`, none missing."""
    try:
        jobs = tuple(map(operator.index, sequence))
    except TypeError:
        raise InputError("a sequence must be a list of whole numbers: job indexes from 0") from None
    seen: set[int] = set()
    for job in jobs:
        if not 0 <= job < instance.jobs:
            raise InputError(
                f"the sequence has the index {job}, but job indexes run from 0 to "
                f"{instance.jobs - 1}"
            )
        if job in seen:
            raise InputError(f"the sequence has job {instance.job_names[job]} (index {job}) twice")
        seen.add(job)
    if not partial and len(jobs) < instance.jobs:
        job = min(set(range(instance.jobs)) - seen)
        raise InputError(
            f"the sequence has {len(jobs)} of {instance.jobs} jobs: "
            f"job {instance.job_names[job]} (index {job}) is missing"
        )
    underway = underway_of(instance)
    if underway and jobs[: len(underway.jobs)] != underway.jobs:
        names = listed([instance.job_names[job] for job in underway.jobs])
        raise InputError(
            f"the sequence must begin with the jobs that have entered the line: {names}"
        )
    return jobs
