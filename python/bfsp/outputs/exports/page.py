"""A plan as one HTML page that needs nothing else, not even a network."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bfsp.basics.text import printable
from bfsp.instance import full_name
from bfsp.outputs import wording
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.folds import closed_key, folds_of, has_pauses
from bfsp.outputs.exports import changes, listings
from bfsp.outputs.exports.chart_data import chart_data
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
    folds = folds_of(timetable, timetable.clock) if timetable.clock else None
    figures, machines = facts(result, timetable), machine_rows(timetable)
    data = chart_data(timetable)
    details = [fact for fact in figures if timetable.has_deliveries and fact.label in _DETAILS]
    page = environment.get_template("plan.html").render(
        instance=instance,
        timetable=timetable,
        name=full_name(instance),
        count=timetable.count and wording.COUNTS[timetable.count],
        headlines=[fact for fact in figures if fact not in details],
        details=details,
        breach_title=wording.breach_title(timetable),
        breach_verdict=wording.breach_verdict(timetable),
        changes=changes.described(result.changes, timetable),
        changes_title=changes.TITLE,
        late=listings.late_listing(timetable, result.changes),
        late_positions={one["position"] for one in data.get("deliveries", ()) if one["isRed"]},
        deliveries=listings.delivery_listing(timetable, result.changes),
        comparison=listings.comparison_listing(timetable),
        sequence=listings.job_listing(timetable),
        machines=machines,
        machine_listing=listings.machine_listing(timetable, machines),
        closed_key=closed_key(timetable, folds),
        has_pauses=has_pauses(timetable),
        now=wording.now_text(timetable),
        palette=palette,
        data=data,
    )
    return page.encode("utf-8")
