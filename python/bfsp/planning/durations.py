"""How long the work that has begun takes, where today's times are not the old plan's.

A longer time for one order tells of a delay. Other times for all the jobs of a machine, or for all
the orders of a product, are new rates, which can't change what is finished.
"""

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.doubts import Doubt
from bfsp.basics.text import listed, quoted
from bfsp.inputs.solutions.table import Floats
from bfsp.inputs.solutions.times import StatedTimes
from bfsp.instance import Instance

_NOISE = 1e-8


def work_of(
    instance: Instance, stated: StatedTimes, times: StatedTimes, jobs: list[int | None], now: float
) -> tuple[Floats, list[Doubt]]:
    """For each row of `times`, which are the `stated` ones in today's working time."""
    rows = [at for at, job in enumerate(jobs) if job is not None]
    known = [job for job in jobs if job is not None]
    today, old = instance.times[known], (stated.finish - stated.start)[rows]
    more = np.where(np.abs(today - old) > _NOISE, today - old, 0)
    is_fact = times.start[rows] < times.rules_from
    is_changed = (more != 0 if stated.has_finish else more > 0) & ~is_fact
    is_unchanged = (more == 0) & ~is_fact
    is_new_rate = np.zeros_like(is_changed)
    if is_changed.any():
        is_new_rate |= (is_changed.sum(axis=0) > 1) & ~(is_unchanged & (today > 0)).any(axis=0)
        if stated.has_finish:
            orders = np.array(instance.orders)[known]
            is_new_rate |= _of_whole_products(old, orders, is_changed, is_unchanged)

    finish = times.finish[rows]
    is_cut_short = is_fact & (more > 0) & _has_break(instance, times.start[rows], times.rules_from)
    stays = (is_new_rate & (finish <= now)) | (is_fact & (finish <= times.rules_from))
    stays |= is_cut_short
    doubts = []
    if under_way := np.flatnonzero((is_cut_short & (finish > now)).any(axis=1)).tolist():
        names = listed([quoted(times.names[rows[at]]) for at in under_way])
        question = f"begun before the line changed, and so taken to end as planned: {names}"
        doubts.append(Doubt("begun_before_change", question))
    if machines := np.flatnonzero((stays & is_changed).any(axis=0)).tolist():
        names = listed([quoted(instance.machine_names[k]) for k in machines])
        question = (
            f"the times on {names} have changed for all orders, or all of a product, so they hold "
            "from now, and finished work stays as it was. To record a delay, lengthen the time "
            "of one order"
        )
        doubts.append(Doubt("new_rates", question))
    more[stays] = 0 if stated.has_finish else np.minimum(0, more[stays])
    work = times.finish - times.start
    work[rows] = np.maximum(0, work[rows] + more)
    return work, doubts


def _has_break(instance: Instance, starts: Floats, until: float) -> NDArray[np.bool_]:
    """Across a break, work may have been done in hours that the shifts no longer have."""
    if not (until and (calendar := instance.calendar)):
        return np.zeros(starts.shape, dtype=bool)
    unit = calendar.seconds_in(instance.unit)
    begins, end = np.rint(np.clip(starts, 0, until) * unit).astype(np.int64), round(until * unit)
    elapsed = calendar.elapsed(calendar.starts(end)) - calendar.elapsed(calendar.ends(begins))
    return np.asarray((elapsed > end - begins) | (begins == 0))


def _of_whole_products(
    old: Floats,
    orders: NDArray[np.int64],
    is_changed: NDArray[np.bool_],
    is_unchanged: NDArray[np.bool_],
) -> NDArray[np.bool_]:
    """Where all the jobs that had the same times have changed, if they are of several orders."""
    products = np.unique(old.round(6), axis=0, return_inverse=True)[1].ravel()
    has_changed, has_stayed = np.zeros((2, products.max() + 1, old.shape[1]), dtype=bool)
    np.logical_or.at(has_changed, products, is_changed)
    np.logical_or.at(has_stayed, products, is_unchanged)
    order_counts = np.bincount(np.unique([products, orders], axis=1)[0])
    return np.asarray((has_changed & ~has_stayed & (order_counts > 1)[:, None])[products])
