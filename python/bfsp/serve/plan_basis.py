"""What a new plan starts from, and what its version must say of that."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.basics.text import listed, quoted
from bfsp.inputs.formats.decoding import decode
from bfsp.inputs.formats.opened import confined_to
from bfsp.inputs.line_file.editing import keys_of
from bfsp.inputs.line_file.settling import guesses
from bfsp.options.cores import available_cores
from bfsp.planning.questions.standing import make_question
from bfsp.planning.task import Task, make_task
from bfsp.result import Result
from bfsp.serve.board_words import in_board_words
from bfsp.serve.collected_doubts import collected_doubts
from bfsp.serve.folder import Snapshot
from bfsp.serve.inputs import Inputs
from bfsp.serve.store import PLAN, Settings, Version
from bfsp.serve.versions import Candidate


def search_threads() -> int:
    """Where there are enough cores, one is left for the browser."""
    cores = available_cores()
    return cores - 1 if cores > 2 else cores


@dataclass(frozen=True)
class PlanBasis:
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
        options = {"algorithm": "auto", "parameters": {}, "time_limit": seconds, "steady": steady}
        return self._made(partial(make_task, self.inputs.instance, old=self.old), **options)

    def question(self, seconds: float | None) -> Task:
        if self.old is None:
            raise InputError("there is no plan to ask about yet")
        return self._made(
            partial(make_question, self.inputs.instance, self.old), time_limit=seconds
        )

    def _made(self, make: Callable[..., Task], **options: Any) -> Task:
        """Its doubts include what the readers of the old plan have only warned of."""
        with confined_to(self.files), collected_doubts() as warned:
            task = make(**self.running, **options, threads=search_threads())
        others = [doubt for doubt in warned if str(doubt) not in self.inputs.instance.warnings]
        return replace(task, doubts=list(dict.fromkeys([*task.doubts, *others])))

    def candidate(self, result: Result, label: str, task: Task) -> Candidate:
        # The board says itself when it plans from, and which files have changed.
        own = [d.question for d in task.doubts if d.kind not in ("same_now", "changed_instance")]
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
        return Candidate(
            result, label, self.settings, self.inputs, [*map(in_board_words, warnings)]
        )

    def _guesses(self) -> list[str]:
        text = decode(self.inputs.files.get(self.settings.line or "", b""))
        if "# CHECK" not in text:
            return []
        names = [quoted(str(path[-1])) for path, _ in guesses(text, keys_of(text))]
        guess = (
            f"the line is still a draft, with guesses for {listed(names)}: look it over and save it"
        )
        return [guess] if names else []
