"""Saving a plan as a version, and opening it again as it was."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Protocol

from bfsp.basics.errors import InputError
from bfsp.basics.text import counted
from bfsp.inputs.formats.decoding import decode
from bfsp.inputs.formats.places import blamed
from bfsp.inputs.formats.strict_json import load_json
from bfsp.model.dates import clock_text
from bfsp.outputs import wording
from bfsp.outputs.exports import document
from bfsp.outputs.exports.plan_view import plan_view
from bfsp.outputs.lists import dispatch_lists
from bfsp.outputs.periods import periods
from bfsp.outputs.reports import Report
from bfsp.outputs.timetable import Timetable
from bfsp.planning.questions.compare import compare
from bfsp.planning.restoring import restored
from bfsp.result import Changes, Result
from bfsp.serve.board_words import in_board_words
from bfsp.serve.folder import Snapshot, digest
from bfsp.serve.inputs import Inputs, added_table, read_inputs
from bfsp.serve.searches import Document
from bfsp.serve.store import ADDED, INPUTS, PLAN, Settings, Store, Version

_MOST_OPEN = 4
_OF_THE_SEARCH = (
    *("algorithm", "parameters", "seed", "threads", "fix_first", "lower_bound", "optimal"),
    *("proved_infeasible", "stop_reason", "iterations", "elapsed_seconds"),
)


class Findings(Protocol):
    def report(self) -> Report: ...

    def to_dict(self) -> Document: ...


def reported(findings: Findings) -> Document:
    """Its words, and what its command prints with `--json`."""
    report = findings.report().to_dict()
    for part in report["parts"]:
        part["text"] = in_board_words(part["text"])
    return {"report": report, "data": findings.to_dict()}


@dataclass(frozen=True)
class Candidate:
    """A plan that is not saved yet, with all that its version needs."""

    result: Result
    label: str
    settings: Settings
    """As they were when it was made. Their current version is its parent."""
    inputs: Inputs
    warnings: list[str]

    def view(self) -> Document:
        own = {"number": None, "label": self.label, "warnings": self.warnings}
        view = plan_view(self.result, with_causes=False)
        return view | own | {"added": self.inputs.added_names}


class Versions:
    def __init__(self, store: Store) -> None:
        self._store, self._folder = store, store.folder
        self._restored = lru_cache(_MOST_OPEN)(self._restore)
        self._newest: tuple[tuple[int, str], Result] | None = None

    def save(self, candidate: Candidate) -> Version:
        """It becomes current, unless another has since it was made. The lock must be held."""
        result, inputs, settings = candidate.result, candidate.inputs, candidate.settings
        timetable = Timetable.of(result)
        files = {f"{INPUTS}/{name}": content for name, content in inputs.files.items()}
        files[PLAN] = document.render(result, timetable)
        if inputs.added:
            files[ADDED] = added_table(inputs.added)
        version = Version(
            parent=settings.current,
            label=candidate.label,
            summary=_summary(timetable),
            orders=str(settings.orders),
            line=settings.line,
            answers=settings.answers,
            inputs={name: digest(content) for name, content in inputs.files.items()},
            added=list(inputs.added),
            added_names=inputs.added_names,
            warnings=candidate.warnings,
        )
        latest = self._store.settings()
        version = self._store.add(version, files)
        self._newest = (version.number, version.plan), result
        if latest.current == settings.current and settings.line in (None, latest.line):
            self._store.save(latest.but(current=version.number))
        return version

    def result(self, version: Version) -> Result:
        plan = self._folder.read(version.name_of(PLAN))
        if (newest := self._newest) and newest[0] == (version.number, digest(plan)):
            return newest[1]
        return self._restored(version.number, plan)

    def _restore(self, number: int, plan: bytes) -> Result:
        version = self._store.version(number)
        files = Snapshot(self._folder, under=version.name_of(INPUTS))
        with blamed(f"version {number}"):
            found = {name: digest(files.read(name)) for name in version.inputs}
            if found != version.inputs or digest(plan) != version.plan:
                raise InputError(
                    "its files were changed after it was saved. Go back to another version, or "
                    "plan afresh"
                )
            inputs = read_inputs(
                files, version.orders, version.line, version.added, **version.answers
            )
            saved = load_json(decode(plan))
            return _as_found(restored(inputs.instance, saved), saved)

    def view(self, number: int) -> Document:
        version = self._store.version(number)
        own = version.model_dump(include={"number", "label", "warnings"})
        own |= {"added": version.added_names, "command": version.command}
        return plan_view(self.result(version)) | own

    def comparison(self, old: int, new: int) -> Document:
        return reported(compare(*(self.result(self._store.version(n)) for n in (old, new))))

    def lists(self, number: int, during: str | None) -> Document:
        timetable = Timetable.of(self.result(self._store.version(number)))
        return {
            "periods": [
                {"kind": period.kind, "label": period.label, "text": period.text}
                for period in periods(timetable)
            ],
            "report": dispatch_lists(timetable, during).to_dict(),
        }


def _as_found(result: Result, saved: Document) -> Result:
    """With what its file says of the search. Only a file that is unchanged can be trusted so."""
    own = {key: saved[key] for key in _OF_THE_SEARCH if key in saved}
    if changes := saved.get("changes"):
        changes = {key: tuple(v) if isinstance(v, list) else v for key, v in changes.items()}
        ends_at = changes["old_ends_at"] and datetime.fromisoformat(changes["old_ends_at"])
        changes["old_ends_at"] = ends_at
        own["changes"] = Changes(**changes)
    return replace(result, **own)


def _summary(timetable: Timetable) -> str:
    parts = [counted(len(timetable.breaches), "broken rule")] if timetable.breaches else []
    if timetable.has_due:
        parts.append(counted(len(timetable.late), f"late {timetable.order_noun}"))
    if timetable.ends_at:
        parts.append(f"ends {clock_text(timetable.ends_at)}")
    else:
        objective = timetable.objective
        value = wording.value_text(timetable.instance, objective, timetable.value)
        parts.append(f"{wording.value_label(timetable, objective).lower()} {value}")
    return ", ".join(parts)
