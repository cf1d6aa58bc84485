"""A saved plan as a result again, with no search."""

import os
from dataclasses import replace
from typing import Any

from bfsp.basics.errors import InputError
from bfsp.engines.solver import unsearched
from bfsp.instance import Instance
from bfsp.options.request import make_request
from bfsp.outputs.checking import check
from bfsp.result import Result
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
    instance = timetable.instance
    request = make_request(instance, algorithm="auto", parameters={}, objective=verdict.objective)
    return unsearched(instance, replace(request, fix_first=0), timetable.operations)
