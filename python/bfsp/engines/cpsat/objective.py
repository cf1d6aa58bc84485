"""What CP-SAT minimises."""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExprT

from bfsp.engines.cpsat.model import PlantModel
from bfsp.model.line import NONE
from bfsp.model.objectives import Objective


def minimise(built: PlantModel, objective: Objective, lower_bound: int) -> None:
    plant, model, jobs = built.plant, built.model, range(built.plant.jobs)
    total: LinearExprT
    if objective == "makespan":
        end = model.new_int_var(0, max(built.latest), "")
        model.add_max_equality(end, [built.leaves(job) for job in jobs])
        total = _measured(built, end, max(built.latest))
    else:
        is_by_order, charges = plant.together or objective == "late_orders", defaultdict(list)
        for job in jobs:
            charge = int(plant.weights[job]) * _charge(built, job, objective)
            charges[int(plant.orders[job]) if is_by_order else job].append(charge)
        most = int(plant.weights.max()) * max(1, *built.latest)
        total = sum(_greatest(built, pieces, most) for pieces in charges.values())
    model.add(total >= lower_bound)
    model.minimize(total)


def _charge(built: PlantModel, job: int, objective: Objective) -> LinearExprT:
    plant, model, latest = built.plant, built.model, built.latest[job]
    since = int(plant.measured((plant.release if objective == "flowtime" else plant.due)[job]))
    if since == NONE:
        return 0
    if objective == "late_orders":
        is_late = model.new_bool_var("")
        in_time = since if plant.measure is None else int(plant.measure.resumes(since))
        model.add(built.leaves(job) <= in_time).only_enforce_if(~is_late)
        return is_late
    over = model.new_int_var(0, latest, "")
    model.add(over >= _measured(built, built.leaves(job), latest) - since)
    return over


def _greatest(built: PlantModel, charges: list[LinearExprT], most: int) -> LinearExprT:
    if len(charges) == 1:
        return charges[0]
    greatest = built.model.new_int_var(0, most, "")
    for charge in charges:
        built.model.add(greatest >= charge)
    return greatest


def _measured(built: PlantModel, moment: IntVar, latest: int) -> IntVar:
    """At least the working time by then, and no more once it is minimised."""
    measure, model = built.plant.measure, built.model
    if measure is None:
        return moment
    worked = model.new_int_var(0, latest, "")
    spans = measure.spans(int(measure.resumes(measure.worked(latest))) + 1)
    literals = [model.new_bool_var("") for _ in spans]
    rows = np.column_stack([spans, measure.worked(spans[:, 0])]).tolist()
    for (begin, end, before), literal in zip(rows, literals, strict=True):
        model.add(moment <= min(end, latest)).only_enforce_if(literal)
        model.add(worked >= before).only_enforce_if(literal)
        model.add(worked >= before + moment - begin).only_enforce_if(literal)
    model.add_exactly_one(literals)
    return worked
