"""The blocking recurrence (the paper's Eq. 1 to 6), as plainly as it can be written."""

from collections.abc import Iterable, Sequence

Times = Sequence[Sequence[int]]
"""One row for each job, with its time on each machine."""


def departures(times: Times, sequence: Iterable[int]) -> list[list[int]]:
    """A row for each position: when its job enters the line, then when it leaves each machine."""
    machines = len(times[0])
    before = [0] * (machines + 1)
    rows = []
    for job in sequence:
        row = [before[1]]  # Eq. 1 and 3
        for k in range(1, machines):
            row.append(max(row[k - 1] + times[job][k - 1], before[k + 1]))  # Eq. 2 and 4
        row.append(row[machines - 1] + times[job][machines - 1])  # Eq. 5
        rows.append(row)
        before = row
    return rows


def makespan(times: Times, sequence: Iterable[int]) -> int:
    """Eq. 6. The sequence may leave jobs out."""
    rows = departures(times, sequence)
    return rows[-1][-1] if rows else 0
