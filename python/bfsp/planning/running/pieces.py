"""A floor reports by order, and a plan goes by piece: sharing an order's times among its pieces."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from bfsp.basics.text import quoted
from bfsp.inputs.formats.places import PlacedError
from bfsp.inputs.running.names import place_text
from bfsp.inputs.running.progress import ProgressRow, by_piece_advice
from bfsp.model.open_time import OpenTime
from bfsp.model.plant import Plant
from bfsp.model.situation import ReportedWork
from bfsp.model.standing import Site, after, between, running_time, usual_time


@dataclass(frozen=True)
class PieceTimer:
    """The pieces follow each other on the row's machine. It works in whole ticks."""

    site: Site
    plant: Plant
    now: int
    planned_machines: Mapping[tuple[str, str], int]
    """By job and stage."""

    def rows(self, route: Sequence[ProgressRow]) -> list[ProgressRow]:
        """From one order's rows, by stage: a row for each piece that has begun."""
        stages: list[list[ProgressRow]] = []
        for row in route:
            ready = [one.report.finished for one in stages[-1]] if stages else None
            stages.append([row._replace(report=one) for one in self._pieces(row, ready)])
        # The times between pieces are estimates, and give way to those that were reported.
        for at in reversed(range(len(stages) - 1)):
            for k, (own, following) in enumerate(zip(stages[at], stages[at + 1], strict=False)):
                report, end = own.report, following.report.started
                if end is not None and report.finished is not None and k + 1 < len(own.pieces):
                    finished = min(report.finished, max(end, route[at].report.started or 0))
                    started = min(report.started or 0, finished)
                    report = report._replace(started=started, finished=finished)
                    stages[at][k] = own._replace(report=report)
        return [row for stage in stages for row in stage]

    def _pieces(
        self, row: ProgressRow, ready: Sequence[float | None] | None
    ) -> Iterator[ReportedWork]:
        """`ready` has when each piece was finished at the stage before."""
        site, report, index = self.site, row.report, self.site.machine(row.report.place)
        assert index is not None
        self._check_is_clear(row, index)
        hours, count = running_time(self.plant.machines[index]), len(row.pieces)
        takes = [max(1, usual_time(self.plant, site.jobs[job], index)) for job in row.pieces]
        earliest = [math.inf if time is None else site.ticks(time) for time in ready or ()]
        earliest += [0 if ready is None else math.inf] * (count - len(earliest))
        last = report.left if report.finished is None else report.finished
        end = self.now if last is None else site.ticks(last)
        rest = site.ticks(report.remaining) if report.remaining else 0
        work = max(0, sum(takes) - rest)
        start = after(hours, end, -work) if report.started is None else site.ticks(report.started)
        if last is None and report.remaining is None:
            ends = _at_usual_pace(hours, start, takes, earliest, end)
        else:
            span, marks = between(hours, start, end), [*accumulate(takes)]
            shares = (span * mark // work for mark in marks[:-1] if mark <= work)
            ends = [min(end, after(hours, start, share)) for share in shares]
            rest -= sum(takes[len(ends) + 1 :])
        for k, job in enumerate(row.pieces[: len(ends) + 1]):
            if k and earliest[k] < math.inf:
                start = max(start, min(end, int(earliest[k])))
            piece = report._replace(job=job, started=start / site.scale)
            if k < len(ends):
                start = max(start, ends[k])
                yield piece._replace(finished=start / site.scale, left=None, remaining=None)
            elif not report.remaining:
                yield piece
            elif not k or rest < takes[k]:
                yield piece._replace(remaining=rest / site.scale)

    def _check_is_clear(self, row: ProgressRow, index: int) -> None:
        report = row.report
        used = {self.planned_machines.get((job, report.place.stage)) for job in row.pieces}
        if len(used - {None}) > 1:
            cause = f"was planned on several machines of {quoted(report.place.stage)}"
        elif self.plant.machines[index].stations > 1 and not report.is_over:
            cause = f"may have several pieces under way on {place_text(report.place)}"
        else:
            return
        raise PlacedError(f"{row.place}: the order {cause}: {by_piece_advice(row.pieces)}")


def _at_usual_pace(
    hours: OpenTime | None, start: int, takes: Sequence[int], earliest: Sequence[float], now: int
) -> list[int]:
    """The ends of the pieces that would be done by now, and after which the next could begin."""
    ends = []
    for own, ready in zip(takes, earliest[1:], strict=False):
        if max(end := after(hours, start, own), ready) > now:
            break
        ends.append(end)
        start = max(end, int(ready))
    return ends
