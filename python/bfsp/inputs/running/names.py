"""The jobs and the machines that a row of progress, a pin or a flag names."""

from collections import defaultdict
from collections.abc import Mapping

from bfsp.basics.errors import InputError, suggest
from bfsp.basics.text import quoted
from bfsp.inputs.solutions.names import JobNames, order_name
from bfsp.instance import Instance, plant_of
from bfsp.model.situation import NamedMachine


class Names:
    def __init__(self, instance: Instance, earlier: Mapping[str, str | None]) -> None:
        """`earlier` has each name that an old plan knows, with today's, or None if it is gone."""
        self._instance, self._earlier = instance, earlier
        orders = defaultdict(list)
        for name in instance.job_names:
            orders[order_name(name)].append(name)
        # The last piece stands for an order that is gone.
        gone = {order_name(name): name for name, today in earlier.items() if today is None}
        old = {order: name for order, name in gone.items() if order not in orders}
        old |= {name: name for name in earlier}
        self._today, self._old = JobNames(instance.job_names), JobNames([*old, ""])
        self._old_names = [*old.values()]
        self._orders, self._pieces = JobNames([*orders]), [*orders.values()]
        plant = plant_of(instance)
        lines, stages = plant.line_names or ("",), instance.machine_names
        self.places = [NamedMachine(stages[m.stage], m.name, lines[m.line]) for m in plant.machines]
        spellings: dict[str, list[int]] = {}
        for words in (("machine",), ("stage",), ("stage", "machine"), ("line",)):
            own = defaultdict(list)
            for index, place in enumerate(self.places):
                text = " ".join(getattr(place, word) for word in words)
                for spelling in {text, f"{text} ({place.line})"} if place.line else {text}:
                    own[spelling].append(index)
            spellings |= {text: own[text] for text in own.keys() - spellings.keys() - {""}}
        self._spellings, self._machines = JobNames([*spellings]), [*spellings.values()]

    def jobs(self, text: str) -> list[str]:
        """Today's job, or all the pieces of an order. It is empty for a job that is `gone`."""
        if (job := self._today.find(text)) is not None:
            return [self._instance.job_names[job]]
        if (old := self.old_name(text)) is not None:
            return [*filter(None, [self._earlier[old]])]
        if (order := self._orders.find(text)) is not None:
            return self._pieces[order]
        from difflib import get_close_matches

        near = get_close_matches(text[:100], self._instance.job_names[:2000], n=1)
        hint = f"; did you mean {quoted(near[0])}?" if near else ""
        raise InputError(f"there is no order {quoted(text)}{hint}")

    def old_name(self, text: str) -> str | None:
        at = self._old.find(text)
        return None if at is None or at == len(self._old_names) else self._old_names[at]

    def machines(self, machine: str, stage: str = "", line: str = "") -> list[NamedMachine]:
        """All that fit each name. The first may be a stage's or a line's, the last a number."""
        found, lines = {*range(len(self.places))}, [*dict.fromkeys(p.line for p in self.places)]
        if line not in lines and line in map(str, range(1, len(lines) + 1)):
            line = next((one for one in lines if one.endswith(f" {line}")), lines[int(line) - 1])
        texts = (machine, stage, line)
        for text in filter(None, texts):
            if (at := self._spellings.find(text)) is None:
                known = dict.fromkeys(name for place in self.places for name in place if name)
                hint = suggest(text, known)
                raise InputError(f"there is no machine {quoted(text)}; {hint}".removesuffix("; "))
            found &= {*self._machines[at], *self._in_stage(text)}
        if not found:
            raise InputError(f"no machine is {' and '.join(map(quoted, filter(None, texts)))}")
        own = [self.places[index] for index in sorted(found)]
        return [place for place in own if place.machine == machine] or own

    def _in_stage(self, text: str) -> list[int]:
        return [index for index, place in enumerate(self.places) if place.stage == text]


def place_text(place: NamedMachine) -> str:
    name = quoted(place.machine or place.stage)
    return f"{name} of {quoted(place.line)}" if place.line else name
