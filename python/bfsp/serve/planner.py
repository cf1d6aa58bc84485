"""Planning on from the current version: in earnest, or as a preview that may be kept."""

import secrets
from collections.abc import Sequence

from bfsp.basics.errors import InputError, KeywordError
from bfsp.basics.text import counted, listed, quoted
from bfsp.inputs.cells.labels import fold
from bfsp.outputs.deliveries import order_names
from bfsp.planning.questions.compare import compare
from bfsp.planning.task import Task
from bfsp.result import Result
from bfsp.serve.folder import Snapshot, checked_name
from bfsp.serve.inputs import LatestInputs
from bfsp.serve.live import run_live
from bfsp.serve.plan_basis import PlanBasis
from bfsp.serve.refusals import MissingError, StaleError
from bfsp.serve.requests import PlanChange
from bfsp.serve.searches import Document, Search, Searches
from bfsp.serve.store import Row, Settings, Store
from bfsp.serve.versions import Candidate, Versions, reported

USUAL_SECONDS = 10.0
_MOST_PREVIEWS = 16
MOST_SECONDS_OF_A_PREVIEW = 5.0
_RUNNING = {"now", "progress", "down", "pins", "freeze"}


class Planner:
    def __init__(
        self, store: Store, inputs: LatestInputs, versions: Versions, searches: Searches
    ) -> None:
        self._store, self._inputs, self._versions = store, inputs, versions
        self._searches = searches
        self._previews: dict[str, tuple[str, Candidate]] = {}
        self._progress_file: dict[str, tuple[str, bytes]] = {}

    def hold_progress(self, name: str, content: bytes) -> str:
        """Until a plan takes it up, and so saves what it says."""
        key = secrets.token_hex(8)
        self._progress_file = {key: (checked_name(name), content)}
        return key

    def basis(self, change: PlanChange, rush: Sequence[Row] = ()) -> PlanBasis:
        settings = self._store.checked(change.revision)
        current = self._store.current(settings)
        running, files = change.model_dump(include=_RUNNING, exclude_none=True), {}
        if running.get("pins") == []:
            running["pins"] = "none"
        if change.progress_file is not None:
            if change.progress is not None:
                raise KeywordError("give the progress as rows or as a file", ("progress",))
            if not (held := self._progress_file.get(change.progress_file)):
                raise MissingError("Drop the file of progress again.")
            running["progress"], files = held[0], {held[0]: held[1]}
        added = self._added(settings, current.added if current else [], change.drop_added, rush)
        return PlanBasis(
            settings,
            change.revision,
            self._inputs.read(settings, added),
            None if change.fresh else current,
            running,
            Snapshot(self._store.folder, files),
        )

    def _added(
        self, settings: Settings, old: Sequence[Row], dropped: Sequence[str], rush: Sequence[Row]
    ) -> list[Row]:
        """A rush order that has found its way into the sheet is the sheet's from then on."""
        if not (old or rush or dropped):
            return []
        inputs = self._inputs.read(settings)
        if unknown := {*dropped} - {*map(inputs.name_of, old)}:
            raise InputError(f"{quoted(min(unknown))} is no rush order: take it out of the sheet")
        taken = {*map(fold, order_names(inputs.instance))}
        kept = [
            row for row in old if fold(inputs.name_of(row)) not in {*taken, *map(fold, dropped)}
        ]
        taken |= {fold(inputs.name_of(row)) for row in kept}
        for name in map(inputs.name_of, rush):
            if not name:
                raise KeywordError("a rush order needs a name, in a column of names", ("order",))
            if fold(name) in taken:
                raise KeywordError(f"there is an order {quoted(name)} already", ("order",))
        return [*kept, *rush]

    def plan(self, change: PlanChange) -> Search:
        self._searches.check_idle()
        basis = self.basis(change)
        seconds = USUAL_SECONDS if change.seconds is None else change.seconds
        task = basis.task(seconds, change.steady)

        def work(search: Search) -> Document:
            result = run_live(task, search)
            candidate = basis.candidate(result, _label(change, basis), task)
            with self._store.folder.locked():
                version = self._versions.save(candidate)
            return {
                "version": version.number,
                "value": result.value,
                "lower_bound": result.lower_bound,
            }

        return self._searches.start("plan", seconds, work)

    def preview(self, change: PlanChange) -> Document:
        """Without seconds to search, the other jobs only make way."""
        with self._searches.briefly():
            basis = self.basis(change)
            task = basis.task(min(change.seconds or 0, MOST_SECONDS_OF_A_PREVIEW), change.steady)
            is_searched = change.seconds or not basis.parent
            result = task.run() if is_searched else task.repaired(is_eased=True)
        return self.shown(self.offer(basis, result, _label(change, basis), task))

    def offer(self, basis: PlanBasis, result: Result, label: str, task: Task) -> str:
        key, recent = secrets.token_hex(8), list(self._previews.items())[1 - _MOST_PREVIEWS :]
        offer = basis.revision, basis.candidate(result, label, task)
        self._previews = dict([*recent, (key, offer)])
        return key

    def _offered(self, key: str) -> tuple[str, Candidate]:
        if not (offer := self._previews.get(key)):
            raise MissingError("That preview is gone. Try the change again.")
        return offer

    def shown(self, key: str) -> Document:
        _, candidate = self._offered(key)
        parent = self._store.current(candidate.settings)
        cost = parent and reported(compare(self._versions.result(parent), candidate.result))
        return {"preview": key, "view": candidate.view(), "cost": cost}

    def keep(self, key: str, revision: str) -> None:
        """The lock must be held, and `revision` be the latest."""
        self._searches.check_idle()
        made_at, candidate = self._offered(key)
        if made_at != revision:
            raise StaleError("The plan or its files have changed since this preview. Try it again.")
        self._versions.save(candidate)

    def go_to(self, settings: Settings, number: int) -> None:
        """A version of another sheet brings that sheet and its line file back with it."""
        self._searches.check_idle()
        version = self._store.version(number)
        names = [version.orders, *filter(None, [version.line])]
        if version.line != settings.line and all(map(self._store.folder.has, names)):
            settings = Settings(orders=version.orders, line=version.line, answers=version.answers)
        self._store.save(settings.but(current=number))


def _label(change: PlanChange, basis: PlanBasis) -> str:
    """What was done, for the list of versions."""
    parts = []
    if change.progress_file or change.progress:
        parts.append("progress cleared" if change.progress == "none" else "progress entered")
    if change.down:
        parts.append(
            f"down: {listed([change.down] if isinstance(change.down, str) else change.down, 2)}"
        )
    if change.pins is not None:
        parts.append(counted(len(change.pins), "pin") if change.pins != "none" else "no pins")
    if change.drop_added:
        parts.append(f"without {listed(change.drop_added, 3)}")
    if change.now is not None:
        parts.append(f"planned from {change.now}")
    text = ", ".join(parts) or ("planned again" if basis.parent else "new plan")
    return change.label or text[0].upper() + text[1:]
