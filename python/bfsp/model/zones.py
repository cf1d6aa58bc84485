"""The local clock of a time zone, against the time that truly passes."""

from bisect import bisect_left
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import quoted
from bfsp.model.line import Integers

# No zone has changed twice in a week, and nobody knows its rules for longer.
_STEP = 7 * 86_400
_YEARS = 100


class ClockChanges(NamedTuple):
    """All times are in seconds from a calendar's start."""

    moments: Integers
    """In time as it passes. The first is 0."""
    leads: Integers
    """From each moment on, the local clock has been put forward by so much in all."""

    def local(self, elapsed: Integers) -> Integers:
        latest = np.maximum(0, np.searchsorted(self.moments, elapsed, "right") - 1)
        return np.asarray(elapsed + self.leads[latest])

    def elapsed(self, local: Integers) -> Integers:
        """A time that comes twice is the first. One that is left out is that of the change."""
        settled = self.moments[1:] + np.maximum(self.leads[:-1], self.leads[1:])
        latest = np.searchsorted(settled, local, "right")
        following = np.append(self.moments[1:], np.iinfo(np.int64).max)
        return np.asarray(np.minimum(local - self.leads[latest], following[latest]))


def checked_zone(name: object) -> str:
    import zoneinfo

    try:
        return zoneinfo.ZoneInfo(str(name)).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        # In a name such as Etc/GMT+1, the sign is the opposite of what people mean.
        known = sorted(zone for zone in zoneinfo.available_timezones() if "GMT" not in zone)
    word = str(name).casefold().replace(" ", "_")
    of_city = [zone for zone in known if word in zone.casefold().split("/")[-1:]]
    hint = f"did you mean '{of_city[0]}'?" if of_city else suggest(name, known)
    raise InputError(
        f"{quoted(str(name))} is no time zone, such as Europe/Amsterdam; {hint}".strip("; ")
    )


@lru_cache(maxsize=16)
def clock_changes(zone: str | None, start: datetime) -> ClockChanges:
    moments, leads = [0], [0]
    if zone is not None and datetime.min.year < start.year < datetime.max.year:
        from zoneinfo import ZoneInfo

        rules = ZoneInfo(zone)
        origin = start.replace(tzinfo=rules).astimezone(UTC)

        def lead(seconds: int) -> int:
            local = (origin + timedelta(seconds=seconds)).astimezone(rules).replace(tzinfo=None)
            return (local - start) // timedelta(seconds=1) - seconds

        leads[0] = lead(0)
        weeks = 52 * min(_YEARS, datetime.max.year - start.year - 1)
        for begin in range(0, weeks * _STEP, _STEP):
            if (new := lead(begin + _STEP)) != leads[-1]:
                week = range(begin, begin + _STEP)
                moments.append(begin + bisect_left(week, True, key=lambda at: lead(at) == new))
                leads.append(new)
    return ClockChanges(np.array(moments), np.array(leads))
