"""Choosing a sheet or an instance by its name or its number."""

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted


def choose(wanted: str | int, names: list[str], *, flag: str, listing: str) -> int:
    """The index of the item with this name, or with this number counted from 1."""
    text = str(wanted).strip()
    if isinstance(wanted, str):
        for same in (str, str.casefold):
            matches = [k for k, name in enumerate(names) if same(name.strip()) == same(text)]
            if len(matches) == 1 and text:
                return matches[0]
            if matches and not text.isdecimal():
                numbers = listed([str(k + 1) for k in matches])
                raise InputError(f"{flag}: {quoted(text)} fits {numbers}; give the number")
    if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= len(names):
        return int(text) - 1
    if names.count(text) == 1:  # YAML makes a number of a sheet's name such as 2027.
        return names.index(text)
    raise InputError(f"{flag}: there is no {quoted(text)}. Give a name or a number:\n{listing}")
