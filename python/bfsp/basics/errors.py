"""What bfsp raises and warns."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, an option or a value can't be used. The text names the place and the cause."""


class KeywordError(InputError):
    """It knows the keys that lead to the fault, so that a file's reader can name the line."""

    def __init__(self, text: str, keys: tuple[str | int, ...] = ()) -> None:
        super().__init__(text)
        self.keys = keys


class Unplannable(InputError):
    """One job can't be planned, even alone. Engines know it by its index, and not by name."""

    def __init__(self, job: int, cause: str) -> None:
        super().__init__(job, cause)
        self.job, self.cause = job, cause


class InputWarning(UserWarning):
    """The input was used, but not exactly as given."""


@contextmanager
def under_keys(*keys: str | int) -> Iterator[None]:
    """Puts these keys in front of those of any fault within."""
    try:
        yield
    except InputError as error:
        raise KeywordError(str(error), (*keys, *getattr(error, "keys", ()))) from None


def suggest(name: object, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, and a short list."""
    from difflib import get_close_matches

    names = list(valid)
    nearest = get_close_matches(str(name).lower(), names, n=1, cutoff=0.4)
    parts = [f"did you mean '{nearest[0]}'?"] if nearest else []
    if 0 < len(names) <= 20:
        parts.append(f"(valid: {', '.join(names)})")
    return " ".join(parts)
