"""The best plan of each plant, as runs.csv has only the sequence in which its jobs enter."""

import re
from collections.abc import Iterator

from bfsp.experiments.running.packing import unpacked
from bfsp.experiments.running.results import Results, Run
from bfsp.experiments.spec.design import Cell
from bfsp.instance import plant_of
from bfsp.result import Result, with_operations

_LONGEST_NAME = 60


def best_plans(results: Results) -> Iterator[tuple[str, Result]]:
    """Each with a name that any file system takes. A plan with a breach is the last resort."""
    found: dict[str, list[tuple[Cell, Run]]] = {}
    for cell in results.design.cells:
        if cell.problem.needs_operations:
            runs = results.runs[cell.key].values()
            found.setdefault(cell.problem.name, []).extend((cell, run) for run in runs)
    taken: set[str] = set()
    for name, candidates in found.items():
        if candidates:
            best = min(candidates, key=lambda one: (not one[1].feasible, one[1].value))
            yield _unique(name, taken), _result(results, *best)


def _unique(name: str, taken: set[str]) -> str:
    stem = unique = re.sub(r"[^\w-]+", "-", name)[:_LONGEST_NAME].strip("-") or "instance"
    number = 1
    while unique.casefold() in taken:
        number += 1
        unique = f"{stem}-{number}"
    taken.add(unique.casefold())
    return unique


def _result(results: Results, cell: Cell, run: Run) -> Result:
    instance, method = results.instance(cell.problem), cell.method
    sequence = tuple(map(int, run.sequence.split()))
    operations = unpacked(run.operations or "", plant_of(instance), sequence)
    assert operations is not None
    result = Result(
        instance=instance,
        algorithm=method.algorithm,
        parameters={},
        backend=method.backend,
        seed=run.seed,
        threads=method.threads,
        fix_first=0,
        sequence=sequence,
        makespan=run.makespan,
        objective=results.design.objective,
        value=run.value,
        lower_bound=0,
        optimal=False,
        feasible=run.feasible,
        stop_reason="completed",
        iterations=run.iterations,
        elapsed_seconds=run.seconds,
        trace=(),
    )
    return with_operations(result, operations)
