"""From the times of a saved plan to the line as it stands at one moment."""

import math
from collections.abc import Sequence

import numpy as np

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, printable, quoted, spreadsheet_text
from bfsp.inputs.solutions.times import Floats, SetUp, Times
from bfsp.instance import Instance, changeovers_from, machines_with_set_ups, with_underway
from bfsp.model import limits
from bfsp.model.line import Integers
from bfsp.model.underway import Underway

_KEPT = ("start", "departure", "changeover_start", "changeover_finish")


def check_machines(instance: Instance, times: Times) -> None:
    """Machines may have been renamed, but not added, removed or put in another order."""
    today = {
        spell(name).strip().casefold(): k
        for spell in (spreadsheet_text, printable, str)
        for k, name in enumerate(instance.machine_names)
    }
    places = [today.get(name.strip().casefold(), k) for k, name in enumerate(times.machines)]
    is_same = times.machines == list(instance.machine_names)
    if not is_same and places != list(range(instance.machines)):
        old, new = (listed([*map(quoted, n)]) for n in (times.machines, instance.machine_names))
        raise InputError(f"its times are for the machines {old}, but the line has {new}")


def underway_at(
    instance: Instance,
    now: float,
    times: Times,
    kept: dict[int, int],
    set_ups: Sequence[SetUp],
) -> Instance:
    """`kept` gives the job for each row of `times` that keeps its times."""
    matrices = {name: getattr(times, name)[list(kept)] for name in _KEPT}
    pending = np.array([set_up[1:] for set_up in set_ups], dtype=np.float64)
    following, _ = next_changeovers(instance, set_ups)
    numbers = [np.array([now]), pending, *matrices.values()]
    numbers += [] if following is None else [following]
    scale = _scale(np.concatenate([part.ravel() for part in numbers]), instance.scale)

    def ticks(values: Floats) -> Integers:
        return np.asarray(np.rint(np.multiply(values, scale)), dtype=np.int64)

    underway = Underway(
        now=round(now * scale),
        jobs=tuple(kept.values()),
        set_up_for=tuple(set_up.family for set_up in set_ups),
        next_changeovers=None if following is None else ticks(following),
        pending=ticks(pending),
        **{name: ticks(values) for name, values in matrices.items()},
    )
    return with_underway(instance, underway, scale)


def next_changeovers(
    instance: Instance, set_ups: Sequence[SetUp]
) -> tuple[Floats | None, list[int]]:
    """Each machine's times to each family, and the machines for which some are not known.

    There the longest changeover to the family stands in, which leaves the machine time enough.
    """
    machines, tables, names = (
        machines_with_set_ups(instance),
        instance.changeovers,
        instance.family_names,
    )
    if not machines:
        return None, []
    rows = np.zeros((instance.machines, len(names)))
    for k in machines:
        family, start, finish = set_ups[k]
        if family is not None:
            rows[k] = changeovers_from(instance, k, family)
        if finish > start and family in names:
            rows[k, names.index(family)] = 0
    unknown = [k for k in machines if np.isnan(rows[k, instance.families]).any()]
    return np.where(np.isnan(rows), 0 if tables is None else tables.max(axis=1), rows), unknown


def _scale(numbers: Floats, least: int) -> int:
    """The least power of ten that makes them all whole, as far as the limits allow."""
    largest = float(numbers.max())
    if largest * least > limits.MAX_TOTAL_TICKS:
        raise InputError(f"the time {largest:.4g} is beyond the limit; use a larger unit")
    scale = least
    while (
        math.log10(scale) < limits.EXACT_DECIMALS and largest * scale * 100 < limits.MAX_TOTAL_TICKS
    ):
        stretched = numbers * scale
        if np.allclose(stretched, np.rint(stretched), rtol=1e-14, atol=1e-10 * scale):
            break
        scale *= 10
    return scale
