"""CP-SAT as a peer. Identical machines need no names, so each stage is one shared resource."""

from shop import Shop

from bfsp.engines.plant import first_plan
from bfsp.instance import plant_of


def cpsat_makespan(shop: Shop, seconds: float) -> float:
    """On one thread, which takes CP-SAT's methods in turn, from the first plan of bfsp."""
    from ortools.sat.python import cp_model

    first = first_plan(plant_of(shop.instance()), range(len(shop.times)), "makespan")
    model, horizon = cp_model.CpModel(), int(first.leaves.max())

    def variable(least: int, hint: int) -> cp_model.IntVar:
        new = model.new_int_var(least, horizon, "")
        model.add_hint(new, int(hint))
        return new

    makespan = variable(0, horizon)
    stays: list[list[cp_model.IntervalVar]] = [[] for _ in shop.machines]
    for job, times in enumerate(shop.times.tolist()):
        moments = [*first.start[job], first.leaves[job]]
        starts = [variable(0, moment) for moment in moments]
        for stage, time in enumerate(times):
            start, following = starts[stage : stage + 2]
            if shop.blocks:
                length = variable(time, moments[stage + 1] - moments[stage])
                stays[stage].append(model.new_interval_var(start, length, following, ""))
            else:
                stays[stage].append(model.new_fixed_size_interval_var(start, time, ""))
                model.add(start + time <= following)
        model.add(starts[-1] <= makespan)
    for intervals, count in zip(stays, shop.machines, strict=True):
        model.add_cumulative(intervals, [1] * len(intervals), count)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.interleave_search = 1, True
    solver.parameters.max_time_in_seconds = seconds
    has_plan = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.value(makespan) if has_plan else horizon
