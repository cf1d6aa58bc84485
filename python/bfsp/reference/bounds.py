"""Lower bounds on the value, from single jobs, single machines and neighbouring pairs of them."""

from bfsp.model.objectives import Objective
from bfsp.model.recurrence import Rules, TimesByJob


def lower_bound(rules: Rules, objective: Objective) -> int:
    ends = [release + sum(row) for release, row in zip(rules.release, rules.times, strict=True)]
    if objective != "makespan":
        return sum(rules.charge(job, end, objective) for job, end in enumerate(ends))
    if rules.is_plain:
        return blocking_bound(rules.times)
    return max(*ends, *(machine_bound(rules, k) for k in range(len(rules.stations))))


def machine_bound(rules: Rules, k: int) -> int:
    """The machine's work, shared evenly among its stations, after the soonest arrival."""
    times = rules.times
    before = min(release + sum(row[:k]) for release, row in zip(rules.release, times, strict=True))
    busy = -(-sum(row[k] for row in times) // rules.stations[k])
    return before + busy + min(sum(row[k + 1 :]) for row in times)


def blocking_bound(times: TimesByJob) -> int:
    """For a plain line only: a buffer or a second station can beat it."""
    machines = len(times[0])
    bounds = [max(sum(row) for row in times)]
    for first in range(machines):
        for end in range(first + 1, min(first + 2, machines) + 1):
            if end - first == 1:
                busy = sum(row[first] for row in times)
            else:
                busy = two_machine_optimum([(row[first], row[first + 1]) for row in times])
            before = min(sum(row[:first]) for row in times)
            after = min(sum(row[end:]) for row in times)
            bounds.append(before + busy + after)
    return max(bounds)


def two_machine_optimum(jobs: list[tuple[int, int]]) -> int:
    """Gilmore and Gomory (1964).

    With two machines, a job and the next cost the longer of the first's second time and the
    next's first time. So an order is a tour, closed by an empty job. Pairing the times by rank
    gives the cheapest set of cycles, and the cheapest exchanges of neighbouring ranks join them.
    """
    jobs = [*jobs, (0, 0)]
    leaving = sorted(range(len(jobs)), key=lambda job: jobs[job][1])
    entering = sorted(range(len(jobs)), key=lambda job: jobs[job][0])
    pairs = [(jobs[a][1], jobs[b][0]) for a, b in zip(leaving, entering, strict=True)]
    cycle = list(range(len(jobs)))

    def join(a: int, b: int) -> bool:
        while cycle[a] != a:
            cycle[a] = a = cycle[cycle[a]]
        while cycle[b] != b:
            cycle[b] = b = cycle[cycle[b]]
        cycle[a] = b
        return a != b

    for a, b in zip(leaving, entering, strict=True):
        join(a, b)
    exchanges = sorted(
        (max(0, min(pairs[rank + 1]) - max(pairs[rank])), rank) for rank in range(len(jobs) - 1)
    )
    joining = sum(cost for cost, rank in exchanges if join(leaving[rank], leaving[rank + 1]))
    return sum(max(pair) for pair in pairs) + joining
