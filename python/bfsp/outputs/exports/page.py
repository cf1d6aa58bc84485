"""A schedule as one HTML page that needs nothing else, not even a network."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bfsp.basics.text import printable
from bfsp.instance import full_name
from bfsp.outputs import wording
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.families import colouring
from bfsp.outputs.charts.folds import folds_of
from bfsp.outputs.charts.rows import bands_of, row_count
from bfsp.outputs.charts.tags import tags_of
from bfsp.outputs.deliveries import Delivery
from bfsp.outputs.exports import changes, listings
from bfsp.outputs.exports.summary import facts
from bfsp.outputs.machines import machine_rows
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result

# Where there are orders to ship, these figures make way for them, and go below the tables.
_DETAILS = ("Lower bound", wording.FILE_SEQUENCE, "Makespan", "Search")


def render(result: Result, timetable: Timetable) -> bytes:
    instance = result.instance
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    figures = facts(result, timetable)
    details = [fact for fact in figures if timetable.has_deliveries and fact.label in _DETAILS]
    page = environment.get_template("schedule.html").render(
        instance=instance,
        name=full_name(instance),
        headlines=[fact for fact in figures if fact not in details],
        details=details,
        changes=changes.described(result.changes, timetable),
        changes_title=changes.TITLE,
        late=listings.late_listing(timetable, result.changes),
        late_positions={one.position for one in timetable.late},
        deliveries=listings.delivery_listing(timetable, result.changes),
        comparison=listings.comparison_listing(timetable),
        order=listings.job_listing(timetable),
        machines={row.name: row.shares for row in machine_rows(timetable)},
        now=wording.now_text(timetable),
        palette=palette,
        data=_chart_data(timetable),
    )
    return page.encode("utf-8")


def _chart_data(timetable: Timetable) -> dict[str, Any]:
    """Times are in ticks, with a list for each machine."""
    instance = timetable.instance
    labels, tags = tags_of(timetable)
    bands, colours = bands_of(timetable), colouring(timetable)
    changeovers = folds = None
    if clock := timetable.clock:
        stretches = folds_of(clock, timetable.makespan_ticks)._asdict()
        folds = {name: seconds.tolist() for name, seconds in stretches.items()}
        folds["tickSeconds"] = clock.tick_seconds
    if "changeovers" in instance.features:
        changeovers = {
            "start": timetable.changeover_start.T.tolist(),
            "finish": timetable.changeover_finish.T.tolist(),
        }
    return {
        "jobs": [printable(name) for name in timetable.names],
        "labels": labels,
        "headings": tags.headings,
        "marks": tags.marks,
        "hasShortNames": tags.are_short,
        "families": [printable(name) for name in colours.names],
        "fillOf": colours.of_position,
        "bands": [band._replace(label=printable(band.label))._asdict() for band in bands],
        "rows": row_count(timetable, bands),
        "hasRules": bool({"stations", "buffers"} & {*instance.features}),
        "folds": folds,
        "now": timetable.now_ticks,
        **_deliveries(timetable),
        "changeovers": changeovers,
        "scale": instance.scale,
        "unit": printable(instance.unit),
        "start": timetable.start.T.tolist(),
        "finish": timetable.finish.T.tolist(),
        "departure": timetable.departure.T.tolist(),
        "clockSteps": palette.CLOCK_STEPS,
        "colours": {
            "fills": colours.fills,
            "edges": colours.edges,
            "inks": colours.inks,
            "closed": palette.CLOSED,
            "late": palette.LATE,
            "now": palette.NOW,
            "quiet": palette.QUIET,
            "hatch": palette.BLOCKED_HATCH,
            "blocked": palette.BLOCKED_FILL,
            "changeover": palette.CHANGEOVER,
            "ink": palette.INK,
            "faint": palette.FAINT,
            "grid": palette.GRID,
        },
    }


def _deliveries(timetable: Timetable) -> dict[str, Any]:
    if not timetable.has_deliveries:
        return {}
    orders = timetable.deliveries
    numbers = {job: number for number, one in enumerate(orders) for job in one.jobs}
    return {
        "deliveries": [_delivery(timetable, one) for one in orders],
        "deliveryOf": [numbers[job] for job in timetable.sequence],
    }


def _delivery(timetable: Timetable, one: Delivery) -> dict[str, Any]:
    details = {
        "Ships": wording.moment_text(timetable, one.ships, one.ships_at),
        "Due": wording.moment_text(timetable, one.due, one.due_at),
        "Late by": one.tardiness and wording.lateness_text(timetable, one),
        "Note": one.is_late_alone and wording.LATE_ALONE,
    }
    return {
        "position": one.position,
        "due": one.due,
        "isLate": one.tardiness > 0,
        "details": [pair for pair in details.items() if pair[1]],
    }
