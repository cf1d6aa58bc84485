"""From times in the user's units to whole ticks, on which every sum is exact."""

import math
from collections.abc import Container, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted
from bfsp.model import limits

_MOST_DECIMALS = 18
_MOST_COMMON_TICKS = 4 * limits.MAX_TOTAL_TICKS


class Scaled(NamedTuple):
    ticks: NDArray[np.int64]
    scale: int
    rounding: str | None
    """What was rounded, if anything was."""


def check_size(jobs: int, machines: int) -> None:
    if jobs < 1 or machines < 1:
        raise InputError("there are no times: at least one job and one machine are needed")
    for count, limit, what in (
        (jobs, limits.MAX_JOBS, "jobs"),
        (machines, limits.MAX_MACHINES, "machines"),
        (jobs * machines, limits.MAX_OPERATIONS, "operations (jobs × machines)"),
    ):
        if count > limit:
            raise InputError(f"{count:,} {what} are more than the limit of {limit:,}")


def check_table_size(machines: int, families: int) -> None:
    if machines * families * families > limits.MAX_CHANGEOVERS:
        raise InputError(
            f"changeovers: {counted(machines, 'machine')} × {families:,} × {families:,} families "
            f"are more than the limit of {limits.MAX_CHANGEOVERS:,} times; group the jobs into "
            "families"
        )


def to_ticks(times: NDArray[Any]) -> Scaled:
    """The times of a line that has nothing else to count in ticks."""
    result = scaled(times, total_of(times), "times")
    if result.ticks.sum() > limits.MAX_TOTAL_TICKS:
        raise InputError(_too_long(f"the times add up to {result.ticks.sum():.4g}"))
    return result


def total_of(times: NDArray[Any]) -> float:
    """The sum of a matrix of times, once they are checked."""
    values = times.astype(np.float64, order="C")
    _check_values(values)
    total = float(values.sum())
    if total > limits.MAX_TOTAL_TICKS:
        raise InputError(_too_long(f"the times add up to {total:.4g}"))
    return total


def scaled(numbers: NDArray[Any], total: float, what: str, *, up: bool = True) -> Scaled:
    """Scales numbers by the least power of ten that makes them whole and keeps `total` in bounds.

    Floats lose nothing here: within the limit on the total, a number has at most 15 digits.
    """
    if numbers.dtype.kind in "iu":
        return Scaled(numbers.astype(np.int64, order="C", copy=False), 1, None)
    values = numbers.astype(np.float64, order="C")
    fitting = [d for d in range(_MOST_DECIMALS + 1) if total * 10**d <= limits.MAX_TOTAL_TICKS]
    for decimals in fitting[: limits.EXACT_DECIMALS + 1]:
        if _is_whole(numbers, values, decimals).all():
            return _reduced(np.rint(values * 10.0**decimals), decimals, None)

    # Times go up, so that a schedule leaves every operation at least its true time.
    whole_digits = math.floor(math.log10(values.max())) + 1
    decimals = min(max(limits.ROUNDED_DIGITS - whole_digits, 3), fitting[-1])
    whole, stretched = _is_whole(numbers, values, decimals), values * 10.0**decimals
    ticks = np.where(whole, np.rint(stretched), np.ceil(stretched) if up else np.floor(stretched))
    if whole.all():
        return _reduced(ticks, decimals, None)
    first = tuple(np.argwhere(~whole)[0])
    example = f"{numbers[first]!s} became {ticks[first] / 10**decimals:.{decimals}f}"
    rounding = f"{what} were rounded {'up' if up else 'down'} to {decimals} decimals: {example}"
    return _reduced(ticks, decimals, rounding)


def in_common_ticks(
    amounts: Mapping[str, NDArray[Any]],
    total: float,
    *,
    down: Container[str] = (),
    unit_seconds: float | None = None,
    least_scale: int = 1,
) -> tuple[dict[str, NDArray[np.int64]], int, list[str]]:
    """Several kinds of times on one scale, with that scale and what was rounded.

    Those named in `down` are limits, which must not be rounded up. With `unit_seconds`, times such
    as a third of an hour are exact.
    """
    parts = {}
    for what, numbers in amounts.items():
        parts[what] = scaled(numbers, total, what, up=what not in down)
        if parts[what].rounding and unit_seconds:
            parts[what] = _by_milliseconds(numbers, unit_seconds, total) or parts[what]
    scale = math.lcm(least_scale, *(part.scale for part in parts.values()))
    if scale > max(part.scale for part in parts.values()) and total * scale > _MOST_COMMON_TICKS:
        raise InputError(_too_long(f"in whole ticks, times may reach {total * scale:.4g}"))
    ticks = {what: part.ticks * (scale // part.scale) for what, part in parts.items()}
    return ticks, scale, [part.rounding for part in parts.values() if part.rounding]


def _by_milliseconds(numbers: NDArray[Any], unit_seconds: float, total: float) -> Scaled | None:
    per_unit = round(unit_seconds * 1000)
    exact = numbers.astype(np.float64) * per_unit
    whole = np.rint(exact)
    if exact.max() > 2**53 or not np.allclose(exact, whole, rtol=1e-15, atol=1e-6):
        return None
    milliseconds = whole.astype(np.int64)
    step = math.gcd(int(np.gcd.reduce(milliseconds, axis=None)), per_unit)
    fits = total * (per_unit // step) <= limits.MAX_TOTAL_TICKS
    return Scaled(milliseconds // step, per_unit // step, None) if fits else None


def _check_values(values: NDArray[np.float64]) -> None:
    wrong = ~((values >= 0) & (values <= limits.MAX_TOTAL_TICKS))
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(f"row {row + 1}, column {column + 1}: {fault_of(values[row, column])}")


def fault_of(time: float) -> str | None:
    """Why a number can't be a time, if it can't."""
    if math.isnan(time):
        return "the time is missing (NaN)"
    if time < 0:
        return f"the time {time:g} is negative"
    return _too_long(f"the time is {time:g}") if time > limits.MAX_TOTAL_TICKS else None


def _too_long(fact: str) -> str:
    return f"{fact}, but the limit on their sum is {limits.MAX_TOTAL_TICKS:.0e}; use a larger unit"


def _is_whole(times: NDArray[Any], values: NDArray[np.float64], decimals: int) -> NDArray[np.bool_]:
    stretched = values * 10.0**decimals
    ticks = np.rint(stretched)
    same = (ticks / 10.0**decimals).astype(times.dtype) == times
    if times.dtype.itemsize < 8 and decimals:
        # Every float32 equals some decimal of 9 digits, which needn't be what was meant.
        same &= ticks < 10.0 ** (np.finfo(times.dtype).precision + 1)
    # The last bits are noise from arithmetic: 0.1 + 0.2 means 0.3.
    noise = np.abs(stretched - ticks) <= np.minimum(ticks * 2.0**-50, 1e-6)
    return np.asarray(same | noise)


def _reduced(floats: NDArray[np.float64], decimals: int, rounding: str | None) -> Scaled:
    ticks = floats.astype(np.int64)
    while decimals and not (ticks % 10).any():
        ticks, decimals = ticks // 10, decimals - 1
    return Scaled(ticks, 10**decimals, rounding)


def check_cell_count(cells: int) -> None:
    if cells > limits.MAX_CELLS:
        raise InputError(f"more than {limits.MAX_CELLS:,} cells, the limit")
