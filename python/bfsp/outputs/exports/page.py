"""A plan as one HTML page that needs nothing else, not even a network."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bfsp.basics.text import printable
from bfsp.instance import full_name
from bfsp.outputs import wording
from bfsp.outputs.charts import palette
from bfsp.outputs.exports import changes, listings
from bfsp.outputs.exports.chart_data import chart_data
from bfsp.outputs.exports.summary import facts
from bfsp.outputs.machines import machine_rows
from bfsp.outputs.periods import periods
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result

# Where there are orders to ship, these figures make way for them, and go below the tables.
_DETAILS = ("Lower bound", wording.FILE_SEQUENCE, "Makespan", "Search")
_TEMPLATES = Path(__file__).parent / "templates"
_CHART_SCRIPTS = ("axis", "model", "pens", "frame", "drawing", "parts", "controls")
_CHART_COLOURS = {
    "ink": palette.INK,
    "quiet": palette.QUIET,
    "faint": palette.FAINT,
    "grid": palette.GRID,
    "working": palette.JOB_COLOURS[0],
    "hatch": palette.BLOCKED_HATCH,
    "blocked": palette.BLOCKED_FILL,
    "closed": palette.CLOSED,
    "down": palette.DOWN_FILL,
    "down-hatch": palette.DOWN_HATCH,
    "now": palette.NOW,
    "late": palette.LATE,
    "changeover": palette.CHANGEOVER,
}


def _template(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")


def _chart_scripts() -> str:
    return "\n".join(_template(f"{name}.js") for name in _CHART_SCRIPTS)


def chart_module() -> str:
    """The page's chart as an ES module, for the board."""
    return _chart_scripts() + "\nexport { Gantt, clamp, spanAt, widthOf };\n"


def chart_styles() -> str:
    colours = " ".join(f"--{name}: {colour};" for name, colour in _CHART_COLOURS.items())
    return f":root {{ {colours} }}\n{_template('chart.css')}"


def render(result: Result, timetable: Timetable) -> bytes:
    instance = result.instance
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    figures, machines = facts(result, timetable), machine_rows(timetable)
    data = chart_data(timetable, timetable.causes)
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
        periods=[] if timetable.is_plain else periods(timetable),
        chart_styles=chart_styles(),
        chart_scripts=_chart_scripts(),
        data=data,
    )
    return page.encode("utf-8")
