"""A Gantt chart's title, and its keys to the marks and to the families' colours."""

import math
from collections import Counter
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from bfsp.basics.text import counted, listed, shortened
from bfsp.instance import full_name
from bfsp.model.dates import clock_text
from bfsp.model.objectives import Objective
from bfsp.outputs import wording
from bfsp.outputs.charts.families import Colouring
from bfsp.outputs.charts.labels import text_width
from bfsp.outputs.deliveries import order_names
from bfsp.outputs.timetable import Timetable

Keys = list[tuple[str, Artist]]

_MOST_FAMILIES = 40
_ROW_POINTS = 15
_POINTS_BESIDE_A_LABEL = 32


def title_of(timetable: Timetable) -> str:
    instance = timetable.instance

    def figure(objective: Objective) -> str:
        value = wording.value_text(instance, objective, timetable.value_of(objective))
        return f"{wording.value_label(timetable, objective).lower()} {value}"

    if timetable.count and timetable.ends_at:
        parts = [counted(len(timetable.deliveries), "order")]
        if timetable.has_due:
            parts.append(f"{len(timetable.late) or 'none'} late")
        parts.append(f"ends {clock_text(timetable.ends_at)}")
        if instance.is_plant:
            timed = "tardiness" if timetable.objective == "late_orders" else timetable.objective
            parts.append(f"{figure(timed)} {wording.COUNTS[timetable.count]}")
    else:
        parts = [counted(instance.jobs, "job")]
        parts += map(figure, dict.fromkeys((timetable.objective, "makespan")))
    return f"{full_name(instance, 40)}: {', '.join(parts)}"


def breach_label(timetable: Timetable) -> str:
    names = order_names(timetable.instance)
    jobs = dict.fromkeys(shortened(names[one.jobs[0]], 16) for one in timetable.breaches)
    title, verdict = wording.breach_title(timetable), wording.breach_verdict(timetable)
    return f"{title} ({listed(list(jobs), 4)}): {verdict}"


def family_keys(colours: Colouring) -> Keys:
    """With too many families, those that have the most jobs."""
    shown = sorted(fill for fill, _ in Counter(colours.of_position).most_common(_MOST_FAMILIES))
    fills, edges = colours.fills, colours.edges
    keys: Keys = [
        (shortened(colours.names[k], 24), Patch(facecolor=fills[k], edgecolor=edges[k], lw=0.5))
        for k in shown
        if colours.names
    ]
    if (rest := len(colours.names) - len(keys)) > 0:
        keys.append((f"and {rest:,} more", Patch(visible=False)))
    return keys


def add_legend(ax: Axes, keys: Keys, points: float, *, side: str, **text: Any) -> float:
    """Puts it so many points above the axes, in as many rows as it needs. Returns its height."""
    font = FontProperties(family=text["family"], size=9)
    widths = [text_width(label, font) + _POINTS_BESIDE_A_LABEL for label, _ in keys]
    room = ax.bbox.width / ax.figure.dpi * 72
    columns = len(keys) if sum(widths) <= room else max(1, int(room / max(widths)))
    rows = math.ceil(len(keys) / columns)
    lift = ScaledTranslation(0, points / 72, ax.figure.dpi_scale_trans)
    legend = Legend(
        ax,
        [handle for _, handle in keys],
        # The labels are set below, as matplotlib would drop one that begins with an underscore.
        ["x"] * len(keys),
        loc="lower right" if side == "right" else "lower left",
        bbox_to_anchor=(int(side == "right"), 1),
        bbox_transform=ax.transAxes + lift,
        ncols=math.ceil(len(keys) / rows),
        prop=font,
        borderaxespad=0,
        borderpad=0.2,
        handlelength=1.6,
        handletextpad=0.5,
        columnspacing=1.4,
    )
    for entry, (label, _) in zip(legend.get_texts(), keys, strict=True):
        entry.set(text=label, **text)
    if ax.legend_ is None:
        ax.legend_ = legend
    else:
        ax.add_artist(legend).set_clip_on(False)
    return rows * _ROW_POINTS
