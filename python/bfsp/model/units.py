"""The units of time that a calendar knows."""

DAY = 86_400
_UNITS = {
    0.001: ("ms", "millisecond"),
    1: ("s", "sec", "second"),
    60: ("min", "minute"),
    3600: ("h", "hr", "hour"),
    DAY: ("d", "day"),
}


def seconds_in(unit: str) -> float | None:
    word = unit.lower().rstrip(".")
    known = (s for s, names in _UNITS.items() if {word, word.removesuffix("s")} & {*names})
    return next(known, None)
