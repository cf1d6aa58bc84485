"""Doubts about the keys of a line file that have no effect, or not the one that was meant."""

import re
from collections import Counter
from collections.abc import Iterator

from bfsp.basics.doubts import Answer, Doubt, Removal
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells.labels import fold, split_unit
from bfsp.inputs.cells.near_misses import near_misses
from bfsp.inputs.line_file import schema
from bfsp.inputs.line_file.file import KeyPath, LineFile
from bfsp.inputs.line_file.keywords import machine_names, names_of_orders
from bfsp.model.reading import Reading

_INHERITED = ("changeovers", "set_up_for", "only", "speed", "work", "shifts")


def unused(line: LineFile, path: KeyPath, cause: str, advice: str = "") -> Doubt:
    question = f"{line.origin.place(*path)}: {quoted(str(path[-1]))} is not used, as {cause}"
    return Doubt("line file", question, (Answer(advice),) if advice else (), Removal(path))


def unused_keys(line: LineFile) -> Iterator[Doubt]:
    """Those that the file itself leaves without effect."""
    orders = line.keys.orders
    if orders.dates and not (orders.release or orders.due or orders.deadline):
        advice = "name their column as 'release', 'due' or 'deadline'"
        yield unused(line, ("orders", "dates"), "no dates are read", advice)
    for k, stage in enumerate(line.keys.machines):
        for key in _INHERITED if stage.listed else ():
            if all(getattr(machine, key) is not None for machine in (stage, *stage.listed)):
                cause = f"each machine of {quoted(stage.name)} has its own"
                yield unused(line, ("machines", k, key), cause)
    yield from _unused_hours(line)


def _unused_hours(line: LineFile) -> Iterator[Doubt]:
    """Own shifts take the place of the shifts and the breaks from above."""
    keys, levels = line.keys, [*line.lines(), *line.machines()]
    advice = "give them 'breaks' of their own"
    for k, stage in enumerate(keys.machines):
        if stage.breaks and stage.listed and all(machine.shifts for machine in stage.listed):
            cause = f"each machine of {quoted(stage.name)} has its own shifts"
            yield unused(line, ("machines", k, "breaks"), cause, advice)
    stages_decide = all(map(_has_own_shifts, keys.machines))
    for path, own in line.lines() if stages_decide else ():
        for key in (key for key in ("shifts", "breaks") if getattr(own, key)):
            yield unused(line, (*path, key), "every machine has its own shifts")
    lines_decide = bool(line.lines()) and all(own.shifts for _, own in line.lines())
    if keys.calendar and keys.calendar.breaks and (stages_decide or lines_decide):
        yield unused(line, ("calendar", "breaks"), "every machine has its own shifts", advice)
    for path, own in levels:
        if own.breaks in ([], {}) and not own.shifts:
            cause = "only own 'shifts' drop the breaks from above"
            yield unused(line, (*path, "breaks"), cause, "repeat the shifts there")
    if not (keys.calendar or any(own.down for _, own in levels)):
        for path, machine in line.machines():
            if machine.work not in (None, "resumable"):
                yield unused(line, (*path, "work"), "there is no calendar and no 'down'")


def _has_own_shifts(stage: schema.StageKeys) -> bool:
    return all(machine.shifts or stage.shifts for machine in stage.listed or [stage])


def unused_by_orders(line: LineFile, reading: Reading) -> Iterator[Doubt]:
    """The reading has a column of times for each stage."""
    keys, is_long = line.keys, reading.parts.get("form") == "operation"
    if keys.orders.time and not is_long:
        advice = "if each is an operation, name the columns 'job' and 'machine' too"
        yield unused(line, ("orders", "time"), "each row is a job", advice)
    if keys.orders.together:
        yield from _parted_orders(line, reading)
    for k, stage in enumerate(() if is_long else keys.machines):
        if not (names := machine_names(stage)):
            continue
        is_replaced = {*names} <= reading.own_times.keys()
        if is_replaced and (stage.column or _has_lost_work(reading, k, names)):
            yield Doubt(
                "line file",
                f"{line.origin.place('machines', k)}: the column "
                f"{quoted(stage.column or stage.name)} is not used, as each machine of "
                f"{quoted(stage.name)} has times of its own. A job with none skips the stage",
            )
        yield from _missed_columns(stage, reading)


def _has_lost_work(reading: Reading, stage: int, names: list[str]) -> bool:
    """A job with a time under the stage's title, and none under any machine's, would skip it."""
    own = sum((reading.own_times[name] for name in names), start=0 * reading.times[:, stage])
    return bool(reading.times[own == 0, stage].any())


def _parted_orders(line: LineFile, reading: Reading) -> Iterator[Doubt]:
    orders = reading.orders or range(len(reading.times))
    names = names_of_orders(reading) if reading.job_names else []
    uses = Counter(dict(zip(orders, names, strict=False)).values())
    if repeated := [quoted(name) for name, count in uses.items() if name and count > 1]:
        question = (
            f"{line.origin.place('orders', 'together')}: 'together' joins the pieces of one row, "
            f"and not the several rows of {listed(repeated)}"
        )
        yield Doubt("line file", question, (Answer("if they are alike, give them one row"),))
    elif not (reading.has_copies or reading.orders):
        advice = "name their column as 'quantity'"
        yield unused(line, ("orders", "together"), "the orders have no quantities", advice)


def _missed_columns(stage: schema.StageKeys, reading: Reading) -> Iterator[Doubt]:
    """A machine without a column takes its stage's times, so a slip would pass in silence."""
    columns = reading.parts.get("columns", ())
    spare = {split_unit(c["title"])[0]: c["place"] for c in columns if c["use"] == "left out"}
    wanting = [name for name in machine_names(stage) if name not in reading.own_times]
    missed = [title for title, _ in near_misses(list(spare), wanting)]
    missed += [t for t in spare if re.fullmatch(rf"{re.escape(fold(stage.name))} ?\d+", fold(t))]
    for title in dict.fromkeys(missed):
        question = f"not read: {spare[title]}, which looks like a machine of {quoted(stage.name)}"
        advice = Answer("if it has its times, name it as that machine's 'column' under 'parallel'")
        yield Doubt("machine", question, (advice,))
