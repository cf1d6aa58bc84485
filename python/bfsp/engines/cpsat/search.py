"""One run of CP-SAT from a known plan, on a thread of its own."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace

import numpy as np
from ortools.sat.python import cp_model

from bfsp.engines.cpsat.horizon import Horizon, horizon_of
from bfsp.engines.cpsat.model import PlantModel
from bfsp.engines.cpsat.objective import minimise
from bfsp.engines.cpsat.plans import hint, plan_in
from bfsp.model.objectives import Cost
from bfsp.model.operations import Operations, cost_of
from bfsp.model.plant import Plant
from bfsp.options.request import Poll, Request, part_of
from bfsp.result import StopReason

_POLL_SECONDS = 0.02
# So many of our iterations take about as long as a unit of CP-SAT's deterministic time.
_ITERATIONS_IN_A_UNIT = 2000


@dataclass
class Standing:
    """The best that is known."""

    plan: Operations
    cost: Cost
    is_feasible: bool
    lower_bound: int
    proved_infeasible: bool = False
    stop_reason: StopReason | None = None
    improvements: list[tuple[float, Cost]] = field(default_factory=list)
    """With the reading of `time.perf_counter` at each."""


def improve(plant: Plant, request: Request, standing: Standing, poll: Poll) -> None:
    """Raises the bound, and finds a better plan if there is one. The time limit runs from now."""
    started, fixed = time.perf_counter(), list(request.start or ())[: request.fix_first]

    def horizon() -> Horizon:
        value = standing.cost.value if standing.is_feasible else None
        return horizon_of(plant, request.objective, value, standing.plan.leaves)

    def search(within: Horizon, budget: Request) -> None:
        built = PlantModel(plant, within.latest, fixed)
        minimise(built, request.objective, standing.lower_bound)
        hint(built, standing.plan)
        running = _Search(built, budget, standing, poll, fixed, started, within.is_safe)
        if standing.is_feasible:
            running.complete_hint()
        if standing.stop_reason is None:
            running.run()

    if not standing.is_feasible:
        # CP-SAT is slow over a far horizon, and any plan without breaches brings it near.
        near = np.minimum(horizon().latest, 2 * standing.plan.leaves.max())
        search(Horizon(near, is_safe=False), part_of(request, 0.5))
        if standing.stop_reason not in (None, "completed"):
            return
        standing.stop_reason = None
        request = replace(request, iterations=part_of(request, 0.5).iterations)
    search(horizon(), request)


@dataclass
class _Search:
    built: PlantModel
    request: Request
    standing: Standing
    poll: Poll
    fixed: Sequence[int]
    started: float
    proves: bool

    def complete_hint(self) -> None:
        """CP-SAT starts from a hint at once only if it has every variable."""
        solver, model = self._solver(), self.built.model
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.stop_after_first_solution = True
        solver.parameters.num_workers = 1
        status = self._watch(solver, None)
        if status == cp_model.INFEASIBLE:
            # A model that shuts out a valid plan could prove a false bound.
            raise RuntimeError("CP-SAT's model refuses a valid plan. Please report this bug")
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            values = list(solver.response_proto.solution)
            model.clear_hints()  # type: ignore[no-untyped-call]
            model.proto.solution_hint.vars.extend(range(len(values)))
            model.proto.solution_hint.values.extend(values)

    def run(self) -> None:
        solver, standing = self._solver(), self.standing
        solver.best_bound_callback = self._prove
        status = self._watch(solver, _Listener(self))
        if status == cp_model.MODEL_INVALID:
            # Its sums can't reach as far as ours, so our own plan and bound stand.
            standing.stop_reason = "completed"
        elif status == cp_model.INFEASIBLE:
            standing.proved_infeasible = self.proves and not standing.is_feasible
            standing.stop_reason = "completed"
        elif status == cp_model.OPTIMAL:
            standing.lower_bound = standing.cost.value if self.proves else standing.lower_bound
            standing.stop_reason = "optimal" if self.proves else "completed"

    def offer(self, values: Sequence[int]) -> None:
        standing, plan = self.standing, plan_in(self.built, values, self.fixed)
        cost = cost_of(self.built.plant, plan.leaves, self.request.objective)
        if not standing.is_feasible or cost.value < standing.cost.value:
            standing.plan, standing.cost, standing.is_feasible = plan, cost, True
            standing.improvements.append((time.perf_counter(), cost))

    def _prove(self, bound: float) -> None:
        if self.proves and math.isfinite(bound):
            # A float may have rounded a large bound up.
            whole = math.ceil(bound * (1 - 1e-14) - 1e-6)
            self.standing.lower_bound = max(self.standing.lower_bound, whole)

    def _solver(self) -> cp_model.CpSolver:
        solver, request = cp_model.CpSolver(), self.request
        parameters = solver.parameters
        parameters.catch_sigint_signal = False
        parameters.num_workers = request.threads
        parameters.random_seed = request.seed % 2**31
        if request.time_limit is not None:
            spent = time.perf_counter() - self.started
            parameters.max_time_in_seconds = max(0, request.time_limit - spent)
        if request.iterations is not None:
            parameters.max_deterministic_time = request.iterations / _ITERATIONS_IN_A_UNIT
            parameters.interleave_search = request.threads > 1
        return solver

    def _watch(
        self, solver: cp_model.CpSolver, listener: "_Listener | None"
    ) -> cp_model.CpSolverStatus:
        """Only the calling thread sees signals and calls back."""
        standing = self.standing
        reported = standing.cost, standing.lower_bound
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.solve, self.built.model, listener)
            try:
                while standing.stop_reason is None and not running.done():
                    wait([running], _POLL_SECONDS)
                    plan, news = standing.plan, (standing.cost, standing.lower_bound)
                    best = plan.sequence.tolist(), *news[0], min(news[0].value, news[1])
                    if self.poll(best if news != reported else None):
                        standing.stop_reason = "stopped"
                    elif self._is_within_gap():
                        standing.stop_reason = "gap"
                    reported = news
            except KeyboardInterrupt:
                standing.stop_reason = "interrupted"
            finally:
                # A stop that comes before the solver has begun is lost.
                while not running.done():
                    solver.stop_search()
                    wait([running], _POLL_SECONDS)
        return running.result()

    def _is_within_gap(self) -> bool:
        standing, gap = self.standing, self.request.gap
        over = standing.cost.value - standing.lower_bound
        return gap is not None and standing.is_feasible and over <= standing.lower_bound * gap / 100


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, search: _Search) -> None:
        super().__init__()
        self._search = search

    def on_solution_callback(self) -> None:
        self._search.offer(list(self.response_proto.solution))
