"""What a planner tells of a running plant, as it is given."""

from typing import NamedTuple


class News(NamedTuple):
    """What is None is not given."""

    now: object = None
    progress: object = None
    down: object = None
    pins: object = None
    freeze: object = None

    @property
    def needs_plant(self) -> bool:
        """A line's own engine knows only `now`."""
        return any(part is not None for part in self[1:])
