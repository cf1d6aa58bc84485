"""Planning on from the current version: in earnest, or as a preview that may be kept."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bfsp.basics.errors import InputError, KeywordError
from bfsp.basics.text import counted, listed, quoted
from bfsp.inputs.cells.labels import fold
from bfsp.inputs.formats.decoding import decode
from bfsp.inputs.formats.opened import confined_to
from bfsp.inputs.line_file.editing import keys_of
from bfsp.inputs.line_file.settling import guesses
from bfsp.options.cores import available_cores
from bfsp.outputs.deliveries import order_names
from bfsp.outputs.exports.plan_view import plan_view
from bfsp.planning.questions.compare import compare
from bfsp.planning.task import Task, make_task
from bfsp.result import Progress, Result
from bfsp.serve.flagless import flagless
from bfsp.serve.folder import Snapshot, checked_name
from bfsp.serve.inputs import Inputs, LatestInputs
from bfsp.serve.refusals import MissingError, StaleError
from bfsp.serve.requests import PlanChange
from bfsp.serve.searches import Document, Search, Searches
from bfsp.serve.store import PLAN, Row, Settings, Store, Version
from bfsp.serve.versions import Candidate, Versions, reported

USUAL_SECONDS = 10.0
_MOST_PREVIEWS = 16
MOST_SECONDS_OF_A_PREVIEW = 5.0
_RUNNING = {"now", "progress", "down", "pins", "freeze"}


def search_threads() -> int:
    """Where there are enough cores, one is left for the browser."""
    cores = available_cores()
    return cores - 1 if cores > 2 else cores


@dataclass(frozen=True)
class Footing:
    """What a new plan starts from."""

    settings: Settings
    revision: str
    inputs: Inputs
    parent: Version | None
    """None if the old plan is to be forgotten."""
    running: dict[str, Any]
    """The keywords that say how the plant stands."""
    files: Snapshot
    """It has the old plan and any file of progress."""

    @property
    def old(self) -> str | None:
        return self.parent.name_of(PLAN) if self.parent else None

    def task(self, seconds: float, steady: float | None = None) -> Task:
        with confined_to(self.files):
            return make_task(
                self.inputs.instance,
                old=self.old,
                **self.running,
                steady=steady,
                algorithm="auto",
                parameters={},
                time_limit=seconds,
                threads=search_threads(),
            )

    def candidate(self, result: Result, label: str, task: Task) -> Candidate:
        doubts = task.old.doubts if task.old else []
        # The board says itself when it plans from, and which files have changed.
        own = [d.question for d in doubts if d.kind not in ("same_now", "changed_instance")]
        warnings = [
            *self._guesses(),
            *(
                doubt.question
                for doubt in self.inputs.doubts
                if doubt.subject not in self.settings.accepted
            ),
            *self.inputs.remarks,
            *(question.removeprefix(f"{self.old}: ") for question in own),
        ]
        return Candidate(result, label, self.settings, self.inputs, [*map(flagless, warnings)])

    def _guesses(self) -> list[str]:
        text = decode(self.inputs.files.get(self.settings.line or "", b""))
        if "# CHECK" not in text:
            return []
        names = [quoted(str(path[-1])) for path, _ in guesses(text, keys_of(text))]
        guess = (
            f"the line is still a draft, with guesses for {listed(names)}: look it over and save it"
        )
        return [guess] if names else []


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

    def footing(self, change: PlanChange, rush: Sequence[Row] = ()) -> Footing:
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
        return Footing(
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
        footing = self.footing(change)
        seconds = USUAL_SECONDS if change.seconds is None else change.seconds
        task = footing.task(seconds, change.steady)

        def work(search: Search) -> Document:
            def follow(progress: Progress) -> None:
                search.report(value=progress.value, lower_bound=progress.lower_bound)

            def show(progress: Progress) -> None:
                follow(progress)
                search.report(lambda: _live_view(task, progress))

            result = task.run(on_improvement=show, on_bound=follow, stop=search.stop)
            candidate = footing.candidate(result, _label(change, footing), task)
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
            footing = self.footing(change)
            task = footing.task(min(change.seconds or 0, MOST_SECONDS_OF_A_PREVIEW), change.steady)
            result = task.run() if change.seconds or not footing.parent else task.repaired()
        return self.shown(self.offer(footing, result, _label(change, footing), task))

    def offer(self, footing: Footing, result: Result, label: str, task: Task) -> str:
        key, recent = secrets.token_hex(8), list(self._previews.items())[1 - _MOST_PREVIEWS :]
        offer = footing.revision, footing.candidate(result, label, task)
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


def _live_view(task: Task, progress: Progress) -> Document | None:
    if task.instance.is_plant:
        return None
    result = Result(
        instance=task.instance,
        algorithm="auto",
        parameters={},
        backend="rust",
        seed=0,
        threads=1,
        fix_first=0,
        sequence=progress.sequence,
        makespan=progress.makespan,
        objective=task.request.objective,
        value=progress.value,
        lower_bound=progress.lower_bound,
        optimal=False,
        stop_reason="stopped",
        iterations=0,
        elapsed_seconds=progress.elapsed_seconds,
        trace=(),
    )
    return plan_view(result, brief=True)


def _label(change: PlanChange, footing: Footing) -> str:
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
    text = ", ".join(parts) or ("planned again" if footing.parent else "new plan")
    return change.label or text[0].upper() + text[1:]
