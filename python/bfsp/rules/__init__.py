"""The judge of all plans. It shares no code with a solver, and works out no times of its own."""

from bfsp.model.operations import Operations
from bfsp.model.plant import Plant
from bfsp.rules import assignment, flow, running, turns, work
from bfsp.rules.violation import BREACHES, Violation
from bfsp.rules.visits import Visits

__all__ = ["BREACHES", "Violation", "violations"]

_RULES_OF_TIME = (
    flow.release,
    flow.route,
    flow.buffers,
    flow.waits,
    flow.deadline,
    work.open_time,
    work.duration,
    work.departure,
    turns.sequence,
    turns.room,
    turns.changeovers,
    turns.together,
)


def violations(plant: Plant, operations: Operations) -> list[Violation]:
    """Every broken rule, the earliest first. Only the machines and the three times are trusted.

    Times mean nothing on a wrong machine, so they are judged only if all machines are right. What
    happened before `now` is fact, and breaks no rule but a deadline.
    """
    found = assignment.machines(plant, operations) or assignment.lines(plant, operations)
    if not found:
        visits = Visits(plant, operations)
        found = [violation for rule in _RULES_OF_TIME for violation in rule(plant, visits)]
        if underway := plant.underway:
            found = [one for one in found if one.time >= underway.now or one.rule == "deadline"]
            found += flow.past(underway, visits)
        if facts := plant.facts:
            found = [*running.from_now(plant, facts, found)]
            found += running.facts_kept(facts, operations, visits)
        found += running.pins(plant, operations, visits)
        found += running.freeze(plant, operations, visits) if plant.frozen else []
    return sorted(found, key=lambda violation: violation.time)
