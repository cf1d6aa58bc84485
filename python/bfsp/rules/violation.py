"""A broken rule, as data. `outputs/violations.py` has the words."""

from typing import Literal, NamedTuple

Rule = Literal[
    "skipped",  # The job has work at the stage, but no machine there.
    "machine",  # The machine may not take the job.
    "line",  # The job changes lines. `limit` is the line that it began on.
    "release",  # It starts before `limit`.
    "past",  # It had not begun by now, the `limit`, but starts earlier.
    "route",  # It starts at its next stage before `limit`, when it leaves this machine.
    "buffer",  # It leaves for a buffer whose `limit` places are taken, and is there until `found`.
    "min_wait",  # It waits `found` after this machine, which is under the `limit`.
    "max_wait",  # It waits `found`, which is over the `limit`.
    "deadline",  # It leaves the plant after `limit`.
    "closed",  # It starts while the machine is closed.
    "interrupted",  # The machine is open for only `found` of uninterrupted work that takes `limit`.
    "down",  # Unattended work meets the downtime from `found` to `limit`.
    "duration",  # It is given `found` for work that takes `limit`.
    "late_finish",  # Its finish is given as `found`, but it was done when the machine closed.
    "early_departure",  # It leaves at `found`, before it finishes at `limit`.
    "late_departure",  # It leaves its last machine at `found`, but is free to go at `limit`.
    "sequence",  # It has passed the second job, where jobs can't overtake.
    "room",  # It starts while the second job holds the machine, until `limit`.
    "changeover",  # There is `found` open time for one that takes `limit`, from the second job.
    "never",  # It follows the second job, or the machine's first set-up, which is forbidden.
    "together",  # The second job comes between it and an earlier piece of its order.
    "fact",  # It differs from what happened: it began at `time`, ended at `found`, left at `limit`.
    "begun_wait",  # As "max_wait", of a job that had begun by now.
    "begun_together",  # As "together", of an order that had begun by now.
    "pin_machine",  # It is pinned to the machine `limit`.
    "pin_start",  # It is pinned to start at `limit`.
    "pin_before",  # It is pinned to start before the second job, which starts at `limit`.
    "freeze_machine",  # It is frozen on the machine `limit`.
    "freeze_turn",  # It goes before the second job, which is frozen.
]

BREACHES: frozenset[Rule] = frozenset(
    {
        *("deadline", "never", "begun_wait", "begun_together"),
        *("pin_machine", "pin_start", "pin_before", "freeze_machine", "freeze_turn"),
    }
)
"""A plan may knowingly break these, if none is found that keeps them."""


class Violation(NamedTuple):
    """Times are ticks on the plant's axis. `Rule` says what the last two fields hold."""

    rule: Rule
    jobs: tuple[int, ...]
    """The job that breaks the rule, and then any that it clashes with."""
    machine: int
    """An index into `Plant.machines`, or `NONE` if the job has no machine at the stage."""
    stage: int
    time: int
    found: int = 0
    limit: int = 0
