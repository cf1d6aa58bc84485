"""A saved plan as a result again, with no search."""

import os
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.instance import Instance
from bfsp.outputs.checking import check
from bfsp.result import Result, stored_plan
from bfsp.rules import BREACHES


def restored(instance: Instance, source: Any, *, objective: str | None = None) -> Result:
    """Its instance has the plan's own facts, downtime and pins. Of the search, nothing is known.

    Raises:
        InputError: It is no plan of these orders, or breaks a rule that no plan may break.
    """
    verdict = check(instance, source, objective=objective, allow_waiting=True)
    timetable, found = verdict.timetable, verdict.violations or []
    faults = [one for one in verdict.problems if one.kind != "broken_rule"]
    if timetable is None or any(one.rule not in BREACHES for one in found):
        place = os.fspath(source) if isinstance(source, str | os.PathLike) else "the plan"
        cause = (faults or verdict.problems)[0].message
        raise InputError(f"{place} doesn't fit these orders: {cause}")
    return Result(
        instance=timetable.instance,
        algorithm="auto",
        parameters={},
        backend="rust",
        seed=0,
        threads=1,
        fix_first=0,
        sequence=tuple(timetable.sequence),
        makespan=timetable.makespan,
        objective=timetable.objective,
        value=timetable.value,
        lower_bound=0,
        optimal=False,
        stop_reason="completed",
        iterations=0,
        elapsed_seconds=0.0,
        trace=(),
        feasible=not found,
        _plan=stored_plan(timetable.instance, timetable.operations),
    )
