"""Which job, stage and machine each row of a stated table names."""

from collections.abc import Callable, Iterable

import numpy as np

from bfsp.basics.errors import suggest
from bfsp.basics.text import quoted
from bfsp.inputs.solutions.names import JobNames
from bfsp.inputs.solutions.table import StatedTable
from bfsp.instance import Instance, plant_of
from bfsp.model.line import NONE, Integers

JobFinder = Callable[[Iterable[str]], list[int | None]]


def jobs_of(
    table: StatedTable, instance: Instance, jobs_named: JobFinder | None = None
) -> Integers:
    """For each row, or NONE."""
    names = list(dict.fromkeys(table.texts("job")))
    found = jobs_named(names) if jobs_named else map(JobNames(instance.job_names).find, names)
    known = {name: NONE if job is None else job for name, job in zip(names, found, strict=True)}
    return np.array([known[name] for name in table.texts("job")])


def places_of(table: StatedTable, instance: Instance) -> tuple[Integers, Integers]:
    """For each row, its stage and its machine, or NONE. A line's machines may have been renamed."""
    plant = plant_of(instance)
    first_line = plant.machines[: len(plant.machines) // plant.lines]
    machines = JobNames([machine.name for machine in first_line])
    stages, lines = JobNames(instance.machine_names), JobNames(plant.line_names or [""])
    stated = list(dict.fromkeys(filter(None, table.texts("machine"))))
    found = {name: machines.find(name) for name in stated}
    if None in found.values() and len(stated) == len(first_line) and not instance.is_plant:
        found = {name: k for k, name in enumerate(stated)}

    def place(line_name: str, stage_name: str, name: str) -> tuple[int, int]:
        machine, stage = found.get(name), stages.find(stage_name)
        if not name and stage is not None:
            own = np.flatnonzero(plant.stage_of[: len(first_line)] == stage).tolist()
            machine = own[0] if len(own) == 1 else None
        line = lines.find(line_name) if plant.lines > 1 else 0
        if machine is None or line is None:
            return NONE, NONE
        if stage is None or not instance.is_plant:
            stage = first_line[machine].stage
        return stage, line * len(first_line) + machine

    cells = list(zip(*map(table.texts, ("line", "stage", "machine")), strict=True))
    known = {cell: place(*cell) for cell in set(cells)}
    stage_of, machine_of = np.array([known[cell] for cell in cells]).T
    return stage_of, machine_of


def unknown_machine(table: StatedTable, row: int, instance: Instance) -> str:
    plant, name = plant_of(instance), table.text("machine", row)
    names = list(dict.fromkeys(machine.name for machine in plant.machines))
    if plant.lines > 1 and JobNames(plant.line_names).find(table.text("line", row)) is None:
        return table.fault("line", row, f"but {suggest(table.text('line', row), plant.line_names)}")
    if not name:
        return f"a row of {quoted(table.text('job', row))} names no machine"
    whole = "plant" if instance.is_plant else "line"
    fault = f"the file has the machine {quoted(name)}, which the {whole} has not"
    return f"{fault}; {suggest(name, names)}".removesuffix("; ")
