"""Lower bounds on the makespan, from single machines and from neighbouring pairs of them."""

from bfsp.model.recurrence import Times


def lower_bound(times: Times) -> int:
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
