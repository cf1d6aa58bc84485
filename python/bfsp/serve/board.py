"""One folder's board, and what a page must know of it at all times."""

from pathlib import Path

from bfsp.serve.example_plants import EXAMPLES
from bfsp.serve.folder import Folder
from bfsp.serve.inputs import LatestInputs
from bfsp.serve.line_forms import LineForms
from bfsp.serve.orders import Orders
from bfsp.serve.planner import Planner
from bfsp.serve.questions import Questions
from bfsp.serve.searches import Document, Searches
from bfsp.serve.store import LINE_FILES, SHEETS, Store
from bfsp.serve.versions import Versions

_LISTED = {"number", "parent", "label", "saved_at", "summary"}


class Board:
    def __init__(self, root: Path) -> None:
        self.store = Store(Folder(root))
        inputs = LatestInputs(self.store.folder)
        self.forms = LineForms(self.store, inputs)
        self.orders = Orders(self.store, inputs, self.forms)
        self.versions, self.searches = Versions(self.store), Searches()
        self.planner = Planner(self.store, inputs, self.versions, self.searches)
        self.questions = Questions(self.store, self.planner, self.searches)

    def state(self) -> Document:
        # A search that is shown as done has saved its version by then.
        search = self.searches.latest and self.searches.latest.document()
        store, settings = self.store, self.store.settings()
        current, digests = store.current(settings), store.digests(settings)
        versions = {version.number: version for version in reversed(store.versions())}
        children = (n for n, own in versions.items() if current and own.parent == current.number)
        used = {settings.orders, settings.line}
        return {
            "revision": store.revision(settings, digests),
            "folder": str(store.folder.root),
            "orders": settings.orders,
            "line": settings.line,
            "sheets": store.files(SHEETS),
            "line_files": store.files(LINE_FILES),
            "examples": [example._asdict() for example in EXAMPLES],
            "current": current and current.number,
            "undo": current.parent if current and current.parent in versions else None,
            "redo": next(children, None),
            "versions": [version.model_dump(include=_LISTED) for version in versions.values()],
            "changed": [
                name
                for name, own in digests.items()
                if current
                and own != current.inputs.get(name)
                and (name in used or name not in (current.orders, current.line))
            ],
            "job": search,
        }
