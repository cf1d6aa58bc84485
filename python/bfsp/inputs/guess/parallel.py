"""Machines whose names suggest that they work side by side, as EAF-1 and EAF-2 do."""

import re
from itertools import groupby

from bfsp.basics.doubts import Answer, Doubt, Grouping
from bfsp.basics.text import listed, quoted
from bfsp.inputs.cells import labels
from bfsp.inputs.cells.flags import columns_keyword
from bfsp.inputs.cells.layout import Inquiry, Layout
from bfsp.inputs.cells.table import Table

POINTER = "if a job needs only one of them, list them under `parallel` in a line file"


def side_by_side(names: list[str]) -> list[str]:
    """Neighbours that differ only in a last number or letter, which counts up."""
    found = []
    for stem, group in groupby(names, lambda name: _parted(name)[0]):
        own = list(group)
        counts = [_parted(name)[1] for name in own]
        is_counted = (
            len(own) > 1 and counts == sorted(set(counts)) and counts[-1] - counts[0] < 2 * len(own)
        )
        # A whole line may be numbered in any language, so its word must name one kind of work.
        is_kind = len(own) < len(names) or labels.is_process(stem)
        if len(stem) > 1 and is_counted and is_kind and not labels.is_generic_machine(f"{stem} 1"):
            found += own
    return found


def as_stages(names: list[str]) -> Grouping:
    """`names` stand side by side."""
    groups = groupby(names, lambda name: re.sub(r"[ _#.-]*(\d+|[A-Z])$", "", name))
    return Grouping(tuple((stem, tuple(own)) for stem, own in groups))


def _parted(name: str) -> tuple[str, int]:
    found = re.fullmatch(
        r"(.*?[^\W\d_]\d*?)(?:(?:(?<!\d)|[ _#.-]+)(\d{1,3})|[ _-]+([A-Z]))", name[:100]
    )
    if not found:
        return "", 0
    return labels.fold(found[1]), int(found[2]) if found[2] else ord(found[3])


def doubt_parallel(table: Table, layout: Layout, inquiry: Inquiry) -> None:
    parts = layout.all_for("times")
    names = list(layout.machines) or [part.name for part in parts]
    if found := side_by_side(names):
        if layout.form == "job":
            in_turn = columns_keyword(table, [part.index for part in parts])
        else:
            in_turn = {"columns": tuple(names)}
        question = f"read as one after the other: {listed(list(map(quoted, found)))}"
        answers = (Answer("if each job visits them all", in_turn), Answer(POINTER))
        inquiry.doubts.append(Doubt("parallel", question, answers, as_stages(found)))
