"""The examples that a new user can begin with. The package links to those of the repository."""

from pathlib import Path
from typing import NamedTuple

from bfsp.serve.refusals import MissingError


class Example(NamedTuple):
    id: str
    title: str
    text: str


EXAMPLES = (
    Example(
        "paint-line",
        "Paint line",
        "One line of five machines in two shifts, with colour changes that take longer from dark "
        "to light.",
    ),
    Example(
        "bakery",
        "Bakery",
        "One morning, with mixers and ovens side by side, dough that can't wait and vans that "
        "must leave on time.",
    ),
    Example(
        "circuit-boards",
        "Circuit boards",
        "Placers of different speeds, one of them down for service, and a stage that some boards "
        "skip.",
    ),
)


def example_files(name: str) -> tuple[bytes, bytes]:
    """Its orders and its line file."""
    if name not in {example.id for example in EXAMPLES}:
        raise MissingError("There is no such example.")
    folder = Path(__file__).parent / "examples" / name
    orders, line = _content(folder / "orders.csv"), _content(folder / "line.yaml")
    # The schema that it names for editors is in the repository alone.
    return orders, line.partition(b"\n")[2] if line.startswith(b"# yaml-language") else line


def _content(path: Path) -> bytes:
    """On Windows, git writes a link as a file that holds its target."""
    content = path.read_bytes()
    return (path.parent / content.decode()).read_bytes() if content.startswith(b"../") else content
