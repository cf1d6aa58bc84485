"""What bfsp raises and warns."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, an option or a value can't be used. The text names the place and the cause."""


class InputWarning(UserWarning):
    """The input was used, but not exactly as given."""


def suggest(name: object, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, and a short list."""
    from difflib import get_close_matches

    names = list(valid)
    nearest = get_close_matches(str(name).lower(), names, n=1, cutoff=0.4)
    parts = [f"did you mean '{nearest[0]}'?"] if nearest else []
    if 0 < len(names) <= 20:
        parts.append(f"(valid: {', '.join(names)})")
    return " ".join(parts)
