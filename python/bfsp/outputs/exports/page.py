"""A schedule as one HTML page that needs nothing else, not even a network."""

from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from bfsp.basics.text import number_text, printable, time_text
from bfsp.outputs.charts import palette
from bfsp.outputs.charts.rows import machine_bands
from bfsp.outputs.charts.tags import job_tags
from bfsp.outputs.exports.summary import facts
from bfsp.outputs.timetable import Timetable
from bfsp.result import Result


def render(result: Result, timetable: Timetable) -> bytes:
    instance = result.instance
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        printable=printable, number=number_text, time=partial(time_text, unit=instance.unit)
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = environment.get_template("schedule.html").render(
        instance=instance,
        facts=facts(result, timetable),
        order=timetable.passages(),
        machines=timetable.machine_use(),
        palette=palette,
        data=_chart_data(timetable),
    )
    return page.encode("utf-8")


def _chart_data(timetable: Timetable) -> dict[str, Any]:
    """Times are in ticks, with a list for each machine."""
    instance = timetable.instance
    names = [printable(name) for name in timetable.names]
    tags = job_tags(names)
    changeovers = None
    if "changeovers" in instance.features:
        changeovers = {
            "start": timetable.changeover_start.T.tolist(),
            "finish": timetable.changeover_finish.T.tolist(),
        }
    return {
        "jobs": names,
        "headings": tags.headings,
        "marks": tags.marks,
        "hasShortNames": tags.are_short,
        "machines": [printable(name) for name in instance.machine_names],
        "bands": [band._asdict() for band in machine_bands(instance)],
        "hasBuffer": [places != 0 for places in instance.buffers],
        "changeovers": changeovers,
        "scale": instance.scale,
        "unit": instance.unit,
        "start": timetable.start.T.tolist(),
        "finish": timetable.finish.T.tolist(),
        "departure": timetable.departure.T.tolist(),
        "clockSteps": palette.CLOCK_STEPS,
        "colours": {
            "jobs": palette.JOB_COLOURS,
            "hatch": palette.BLOCKED_HATCH,
            "blocked": palette.BLOCKED_FILL,
            "changeover": palette.CHANGEOVER,
            "ink": palette.INK,
            "faint": palette.FAINT,
            "grid": palette.GRID,
        },
    }
