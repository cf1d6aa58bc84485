"""Questions about the current plan. A plan that answers one is a preview, which may be kept."""

from bfsp.basics.errors import under_keys
from bfsp.inputs.formats.opened import confined_to
from bfsp.planning.questions.attempts import Offer
from bfsp.planning.questions.promise import Promise, find_promise
from bfsp.planning.questions.standing import jobs_of_order
from bfsp.planning.questions.why import find_why
from bfsp.planning.task import Task
from bfsp.planning.whatif.findings import WhatIf
from bfsp.planning.whatif.study import whatif
from bfsp.serve.plan_basis import PlanBasis, search_threads
from bfsp.serve.planner import (
    MOST_SECONDS_OF_A_PREVIEW,
    USUAL_SECONDS,
    Planner,
)
from bfsp.serve.requests import OrderQuestion, WhatIfQuestion
from bfsp.serve.searches import Document, Search, Searches
from bfsp.serve.store import Store
from bfsp.serve.versions import reported


class Questions:
    def __init__(self, store: Store, planner: Planner, searches: Searches) -> None:
        self._store, self._planner, self._searches = store, planner, searches
        self.latest_whatif: WhatIf | None = None

    def promise(self, question: OrderQuestion) -> Document:
        rush = [{t: "" if c is None else str(c) for t, c in row.items()} for row in question.rows]
        with self._searches.briefly():
            basis = self._planner.basis(question, rush)
            task, jobs = _task(basis, question)
            found = find_promise(task, jobs, None)
        label = question.label or f"{'Rush order' if rush else 'Promise for'} {found.order}"
        offers: list[Promise | Offer] = [found, *found.earlier]
        options = [
            {
                "preview": self._planner.offer(basis, one.plan, label, task),
                "ships": one.ships,
                "ships_at": one.ships_at and one.ships_at.isoformat(),
            }
            for one in offers
        ]
        return reported(found) | {"options": options}

    def why(self, question: OrderQuestion) -> Document:
        """It changes nothing, so it may be asked of whatever plan is current."""
        revision = question.revision or self._store.revision(self._store.settings())
        with self._searches.briefly():
            basis = self._planner.basis(question.model_copy(update={"revision": revision}))
            task, jobs = _task(basis, question)
            found = find_why(task, jobs, None)
        better = found.on_time or found.soonest
        label = question.label or f"{found.order} {'on time' if found.on_time else 'sooner'}"
        preview = better and self._planner.offer(basis, better.plan, label, task)
        return reported(found) | {"preview": preview}

    def whatif(self, question: WhatIfQuestion) -> Search:
        self._searches.check_idle()
        basis = self._planner.basis(question)
        seconds = USUAL_SECONDS if question.seconds is None else question.seconds

        def work(search: Search) -> Document:
            with confined_to(basis.files):
                self.latest_whatif = whatif(
                    basis.inputs.instance,
                    start=basis.old,
                    changes=question.changes or None,
                    **basis.running,
                    time_limit=seconds,
                    threads=search_threads(),
                    stop=search.stop,
                )
            return {"answer": reported(self.latest_whatif)}

        return self._searches.start("whatif", seconds, work)


def _task(basis: PlanBasis, question: OrderQuestion) -> tuple[Task, list[int]]:
    with under_keys("order"):
        jobs = jobs_of_order(basis.inputs.instance, question.order)
    seconds = question.seconds and min(question.seconds, MOST_SECONDS_OF_A_PREVIEW)
    return basis.question(seconds), jobs
