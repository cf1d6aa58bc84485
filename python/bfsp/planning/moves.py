"""Which jobs a plant's new plan has moved."""

from collections.abc import Sequence

import numpy as np

from bfsp.model.line import NONE
from bfsp.model.operations import Operations
from bfsp.model.plant import Plant
from bfsp.planning.sequencing import out_of_turn


def moved_jobs(
    plant: Plant, old: Operations, new: Operations, added: Sequence[int] = ()
) -> list[int]:
    """Those that have changed machines, and few that must change places to give the old turns.

    Work that has begun doesn't count, nor does a job that the old plan lacks or is `added`.
    """
    counts = (old.machine != NONE) & (new.machine != NONE)
    counts[list(added)] = False
    if plant.facts:
        counts &= ~plant.facts.is_fact
    is_moved = (counts & (old.machine != new.machine)).any(axis=1)
    for index, machine in enumerate(plant.machines):
        stays = counts[:, machine.stage] & ~is_moved
        ranks = {job: at for at, job in enumerate(old.jobs_on(index, machine.stage).tolist())}
        turn = [job for job in new.jobs_on(index, machine.stage).tolist() if stays[job]]
        is_moved[[turn[at] for at in out_of_turn([ranks[job] for job in turn])]] = True
    return [*new.sequence[np.asarray(is_moved)[new.sequence]].tolist()]
