"""Putting the file, the sheet or the instance in front of an error."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from bfsp.basics.doubts import OpenDoubtError
from bfsp.basics.errors import InputError, KeywordError


class PlacedError(InputError):
    """Its text names the file that has the fault, which may not be the one that is being read."""

    def __init__(self, text: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(text)
        self.path = path
        """In a line file, the keys that lead to the fault."""


def placed(error: InputError, place: str) -> InputError:
    """The error with the place in front. What it carries as data stays, as do its keys."""
    if isinstance(error, PlacedError):
        return error
    text = f"{place}: {error}"
    if isinstance(error, OpenDoubtError):
        doubt = replace(error.doubt, question=f"{place}: {error.doubt.question}")
        return OpenDoubtError(doubt, error.text and text)
    return KeywordError(text, error.keys) if isinstance(error, KeywordError) else InputError(text)


@contextmanager
def blamed(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise placed(error, place) from None
