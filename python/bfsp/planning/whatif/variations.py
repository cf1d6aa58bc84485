"""The changes that are worth trying. Each leaves every plan of the unchanged shop possible."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Literal, NamedTuple, Protocol

from bfsp.basics.text import counted
from bfsp.instance import Instance, plant_of
from bfsp.model.line import FEATURES
from bfsp.planning.whatif.shops import VariedShop

Kind = Literal[
    "unchanged",
    "buffer",
    "station",
    "parallel",
    "faster",
    "changeovers",
    "buffer_places",
    "overtime",
    "listed",
]

FASTER = Fraction(9, 10)
HALVED = Fraction(1, 2)


@dataclass(frozen=True)
class Variation:
    kind: Kind
    label: str
    stages: tuple[int, ...]
    """Those that it changes, or after which it adds places."""
    shop: Callable[[], VariedShop]
    """Made when it is needed, as it may be large. It raises InputError if it passes a limit."""
    places: tuple[int, ...] = ()
    """The places that it adds in each gap."""
    machine: str | None = None
    """The one that it changes or copies, of several in its stage."""
    may_lose: bool = False
    """It is another line or plant, which may not allow every plan of this one."""


class NotTried(NamedTuple):
    change: str
    reason: str


class Editor(Protocol):
    """Makes the shops of one instance. A `machine` is a number within its stage."""

    def unchanged(self) -> VariedShop: ...
    def with_places(self, places: Sequence[int]) -> VariedShop: ...
    def with_station(self, stage: int) -> VariedShop: ...
    def faster(self, stage: int) -> VariedShop: ...
    def with_halved_changeovers(self, stages: tuple[int, ...]) -> VariedShop: ...
    def of_single_machines(self, stage: int) -> list[Variation]:
        """Where jobs may overtake: one more machine, and one of several faster."""


def unchanged(instance: Instance, editor: Editor) -> Variation:
    return Variation("unchanged", f"The {shop_noun(instance)} as it is", (), editor.unchanged)


def shop_noun(instance: Instance) -> str:
    """To its planner, a line stays one when it is counted by the clock or has progress."""
    has_more = {*instance.features} - {*FEATURES, "count"}
    return "plant" if has_more else "line"


def open_gaps(instance: Instance) -> list[int]:
    """Those whose buffers can fill up."""
    return [k for k, places in enumerate(instance.buffers) if places != "unlimited"]


def stages_with_changeovers(instance: Instance) -> list[int]:
    return sorted(
        {
            machine.stage
            for machine in plant_of(instance).machines
            if machine.changeovers and max(times.max() for times in machine.changeovers) > 0
        }
    )


def with_places(instance: Instance, editor: Editor, places: Sequence[int]) -> Variation:
    gaps = tuple(k for k, count in enumerate(places) if count)
    label = ", ".join(f"{places[k]} after {instance.machine_names[k]}" for k in gaps)
    shop = partial(editor.with_places, places)
    return Variation("buffer_places", label, gaps, shop, tuple(places))


def single_changes(instance: Instance, editor: Editor) -> tuple[list[Variation], list[NotTried]]:
    plant, names = plant_of(instance), instance.machine_names
    tried, not_tried = list[Variation](), list[NotTried]()
    changing, gaps = stages_with_changeovers(instance), set(open_gaps(instance))
    for k, name in enumerate(names[:-1]):
        label = f"One more buffer place after {name}"
        if k in gaps:
            places = (0,) * k + (1,) + (0,) * (len(names) - 2 - k)
            tried.append(
                Variation("buffer", label, (k,), partial(editor.with_places, places), places)
            )
        else:
            not_tried.append(NotTried(label, "that buffer is unlimited"))
    for k, name in enumerate(names):
        label = f"One more station at {name}"
        if plant.overtaking:
            tried += editor.of_single_machines(k)
        elif k in changing:
            not_tried.append(NotTried(label, "a machine with changeovers can have only one"))
        else:
            tried.append(Variation("station", label, (k,), partial(editor.with_station, k)))
    tried += [
        Variation("faster", f"{name} 10% faster", (k,), partial(editor.faster, k))
        for k, name in enumerate(names)
    ]
    halved = {f"Half the changeovers at {names[k]}": [k] for k in changing}
    if len(changing) > 1:
        everywhere = counted(len(changing), "stage" if plant.overtaking else "machine")
        halved[f"Half the changeovers at all {everywhere}"] = changing
    for label, stages in halved.items():
        shop = partial(editor.with_halved_changeovers, tuple(stages))
        tried.append(Variation("changeovers", label, tuple(stages), shop))
    if plant.lines > 1:
        tried = [replace(one, label=f"{one.label}, in every line") for one in tried]
    return tried, not_tried
