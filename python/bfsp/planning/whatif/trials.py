"""Searching many variations side by side, within one limit."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from fractions import Fraction
from threading import Event

from bfsp.basics.errors import InputError
from bfsp.instance import line_of, plant_of, value_scale
from bfsp.model import limits
from bfsp.planning.task import Task
from bfsp.planning.whatif.shops import Rank, RankedPlan, VariedLine, VariedShop
from bfsp.planning.whatif.variations import NotTried, Variation

NO_TIME = "there was no time"

_POLL_SECONDS = 0.05
# In operations worked out between two rounds, not in seconds, so that results can be repeated.
_WORK = 200_000_000
# Shops of so many cells in all are made even when the time is up, which takes a few milliseconds.
_FREE_CELLS = 400_000
_LEAST_CELLS_OF_A_LINE = 4_000
_LEAST_CELLS_OF_A_PLANT = 40_000
_MOST_SHARED_PLANS_OF_A_PLANT = 2
# In times what it takes to make a shop.
_LEAST_SEARCH = 2
# Shares of the time limit.
_MOST_FOR_ADDING = 0.6
_MOST_FOR_SHARING = 0.08


@dataclass(eq=False)
class Trial:
    """The best that is known of one variation."""

    variation: Variation
    plan: RankedPlan
    plant: VariedShop | None = None
    """It is kept, as it is slow to make. A line is quick to make, and would fill the memory."""
    bound: Fraction = Fraction(0)
    is_searched: bool = False
    is_settled: bool = False
    """Whether more search can find nothing."""
    tried: set[int] = field(default_factory=set)
    """The keys of the plans that it has been offered."""

    @property
    def rank(self) -> Rank:
        return self.plan.rank

    def shop(self) -> VariedShop:
        return self.plant or self.variation.shop()

    def offer(self, plan: RankedPlan) -> None:
        if plan.rank < self.rank:
            self.plan = plan


class Trials:
    """The unchanged shop is searched in every round, and is offered all that any search finds.

    So a variation gains only by what the same plans can't gain without it.
    """

    def __init__(
        self,
        unchanged: Variation,
        task: Task,
        stop: Event | None,
        on_progress: Callable[[float], object] | None,
    ) -> None:
        instance, request = task.instance, task.with_new_jobs_placed()
        self._task, self._request = task, request
        self._users_stop, self._on_progress, self._stop = stop, on_progress, Event()
        self._spent, self._rounds, self._seconds_to_share = 0.0, 0, 0.0
        self._size = plant_of(instance).ticks.shape
        self.cells = max(math.prod(self._size), _LEAST_CELLS_OF_A_PLANT)
        """How much work it is to make a shop."""
        shop = unchanged.shop()
        self.is_plant = not isinstance(shop, VariedLine)
        if isinstance(shop, VariedLine):
            tables = line_of(instance).changeovers
            cells = math.prod(self._size) + (0 if tables is None else tables.size // 4)
            self.cells = max(cells, _LEAST_CELLS_OF_A_LINE)
            first = shop.plan(request.start or range(instance.jobs))
        else:
            at_once = replace(request, time_limit=None, iterations=0)
            first = shop.search(at_once, None, self._stop).plan
        self.base = Trial(unchanged, first, shop)
        self.varied: list[Trial] = []
        self.not_tried: list[NotTried] = []

    @property
    def is_stopped(self) -> bool:
        return self._stop.is_set() or (self._users_stop is not None and self._users_stop.is_set())

    def is_past(self, share: float = 1) -> bool:
        """Whether it is time to stop, or a share of the time beyond the last round's is spent."""
        limit = self._request.time_limit
        is_late = limit is not None and self._task.seconds >= limit * min(1, self._spent + share)
        return is_late or self.is_stopped

    def best_plans(self, most: int) -> list[RankedPlan]:
        """That of the unchanged shop, then those of the variations that gain most."""
        trials = [self.base, *sorted(self.varied, key=lambda trial: trial.rank)]
        most = min(most, _MOST_SHARED_PLANS_OF_A_PLANT) if self.is_plant else most
        return list({trial.plan.key: trial.plan for trial in trials}.values())[:most]

    def add(self, variations: Iterable[Variation]) -> list[Trial]:
        """As many as there is time for."""
        plans, first, began = self.best_plans(4), len(self.varied), time.perf_counter()
        for variation in variations:
            if self._is_beyond_free_work(len(self.varied)) and self.is_past(_MOST_FOR_ADDING):
                self.not_tried.append(NotTried(variation.label, NO_TIME))
                continue
            try:
                shop = variation.shop()
                trial = Trial(variation, shop.best_of(plans), shop if self.is_plant else None)
            except InputError as error:
                self.not_tried.append(NotTried(variation.label, str(error)))
            else:
                trial.tried.update(plan.key for plan in plans)
                self.varied.append(trial)
        self._seconds_to_share += time.perf_counter() - began
        self._keep_up_with_base()
        return self.varied[first:]

    def search(self, trials: Iterable[Trial], share: float) -> None:
        """One round, for a share of the time. What it leaves unused goes to later ones."""
        # Where time is short, those go first that have had none, and then those that gain most.
        in_turn = sorted(trials, key=lambda trial: (trial.is_searched, trial.rank))
        # Time that others leave goes to the last, so the unchanged shop never has less.
        waiting = [trial for trial in (*in_turn, self.base) if not trial.is_settled]
        begin, self._spent = self._spent, min(1, self._spent + share)
        self._rounds += 1
        if not waiting or self.is_past(0):
            return
        workers = min(self._request.threads, len(waiting))
        pool = ThreadPoolExecutor(workers)
        try:
            futures = [
                pool.submit(
                    self._search_one, trial, math.ceil((len(waiting) - at) / workers), workers
                )
                for at, trial in enumerate(waiting)
            ]
            while unfinished := wait(futures, _POLL_SECONDS).not_done:
                self._report(self._spent - (self._spent - begin) * len(unfinished) / len(futures))
                if self.is_stopped:
                    self._stop.set()
        except BaseException:
            self._stop.set()
            raise
        finally:
            pool.shutdown()
        for future in futures:
            future.result()
        self._polish(waiting)
        self.share()

    def _report(self, done: float) -> None:
        if limit := self._request.time_limit:
            by_time = self._task.seconds / limit
            done = by_time if self._request.iterations is None else max(done, by_time)
        if self._on_progress:
            self._on_progress(min(1, done))

    def _search_one(self, trial: Trial, turns: int, workers: int) -> None:
        """`turns` searches are left for this thread, this one included."""
        request, seconds = self._request, None
        if (limit := request.time_limit) is not None:
            reserve = min(self._seconds_to_share, _MOST_FOR_SHARING * limit)
            left = limit * self._spent - reserve - self._task.seconds
            # Starting a search takes time too, so a few real ones are better than many idle ones.
            least = _LEAST_SEARCH * self._seconds_to_share / max(1, len(self.varied))
            seconds = min(left, max(least, left / turns))
        if self.is_stopped or (seconds is not None and seconds <= 0):
            return
        request = replace(
            request,
            time_limit=seconds,
            threads=request.threads // workers,
            seed=(request.seed + self._rounds) % (limits.MAX_SEED + 1),
            parameters={"memory_mb": max(16, int(request.parameters["memory_mb"]) // workers)},
        )
        found = trial.shop().search(request, trial.plan, self._stop)
        trial.offer(found.plan)
        trial.tried.add(found.plan.key)
        trial.bound, trial.is_searched = max(trial.bound, found.bound), True
        trial.is_settled = found.is_optimal

    def _polish(self, trials: Sequence[Trial]) -> None:
        """A sequence that suits a variation may suit the unchanged line after a few moves."""
        (jobs, machines), line = self._size, self.base.shop()
        is_worth_it = not self.base.is_settled and len(trials) * jobs**3 * machines <= _WORK
        if is_worth_it and isinstance(line, VariedLine):
            for plan in {trial.plan.key: trial.plan for trial in trials}.values():
                if not self.is_past(0):
                    self.base.offer(line.improved(plan))

    def share(self) -> None:
        """Tries every plan on the unchanged shop, and the best on each variation."""
        ranked = sorted(self.varied, key=lambda trial: trial.rank)
        for count, trial in enumerate(ranked):
            if not (self._is_beyond_free_work(count) and self.is_past(_MOST_FOR_SHARING)):
                self._offer(self.base, [trial.plan])
        plans = self.best_plans(1 + _WORK // ((len(ranked) + 1) * math.prod(self._size)))
        scale = value_scale(self._task.instance, self._request.objective)
        for count, trial in enumerate(ranked):
            if not (self._is_beyond_free_work(count) and self.is_past(0)):
                self._offer(trial, plans)
            if not self.is_plant:
                # No sequence is worse on a variation, so its bound holds for the line as it is.
                bound = Fraction(math.ceil(trial.bound * scale), scale)
                self.base.bound = max(self.base.bound, bound)
        self._keep_up_with_base()

    def _is_beyond_free_work(self, shops: int) -> bool:
        return shops * self.cells > _FREE_CELLS

    def _offer(self, trial: Trial, plans: Sequence[RankedPlan]) -> None:
        fresh = [plan for plan in plans if plan.key not in trial.tried]
        if fresh and not (self.is_plant and trial.is_settled):
            trial.tried.update(plan.key for plan in fresh)
            trial.offer(trial.shop().best_of(fresh))

    def _keep_up_with_base(self) -> None:
        """A change can be left unused, so none does worse than the shop as it is."""
        for trial in self.varied:
            if not trial.variation.may_lose:
                trial.offer(self.base.plan)
            trial.bound = min(trial.bound, trial.rank.value)
