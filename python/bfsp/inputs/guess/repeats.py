"""How a table's columns repeat and depend on each other, which tells long form in any language."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations

import numpy as np

from bfsp.inputs.cells import labels
from bfsp.inputs.cells.columns import is_numeric, is_serial, numbered
from bfsp.inputs.cells.labels import Role, role_of
from bfsp.inputs.cells.table import Table
from bfsp.inputs.cells.times import whole_number
from bfsp.inputs.guess.orientation import VOTES

_FACTS = (Role.OTHER, Role.QUANTITY)
SURE = 6
Keys = tuple[int, int]
"""The columns of the job and of the machine."""


class Repeats:
    def __init__(self, table: Table) -> None:
        self.table, self.roles = table, [role_of(title) for title in table.titles]
        self.numeric = [c for c, cells in enumerate(table.columns) if is_numeric(cells)]
        # Beside a column of machines, 'Material' may name the jobs.
        words = {*range(table.width)} - {*self.numeric} if Role.MACHINE in self.roles else ()
        self.free = [c for c, r in enumerate(self.roles) if r not in _FACTS or c in words]
        self.free = [c for c in self.free if table.height < 6 or not is_serial(table.columns[c])]
        self.codes = cache(lambda column: numbered(table.filled_down(column)))
        self.pairs = cache(self._pairs)

    def size(self, column: int) -> int:
        return len(self.codes(column)[1])

    def _pairs(self, a: int, b: int) -> int:
        ordered = np.sort(self.codes(a)[0] * self.size(b) + self.codes(b)[0])
        return 1 + int(np.count_nonzero(np.diff(ordered)))

    def follows(self, column: int, key: int) -> bool:
        return self.pairs(key, column) == self.size(key)

    def is_grouped(self, column: int) -> bool:
        return bool(np.count_nonzero(np.diff(self.codes(column)[0])) == self.size(column) - 1)

    def says(self, column: int) -> int:
        """Above 0 if its title and its names are those of jobs, and below if of machines."""
        title, names = self.table.titles[column], self.codes(column)[1][:60]
        by_names = VOTES[labels.named_things(names)] * (1 + labels.is_series(names))
        return 3 * VOTES[labels.subject(title)] + by_names

    def lead(self, keys: Keys) -> int:
        """How much more speaks for the first key as the job than for the second."""
        votes = []
        for c, other in (keys, keys[::-1]):
            is_stepped = any(self.follows(step, other) for step in self.steps((c, other)))
            # An export lists job after job, and a line has more jobs than machines.
            shape = 2 * self.is_grouped(c) + 2 * (self.size(c) > self.size(other)) + (c < other)
            votes.append(SURE * (self.says(c) + is_stepped) + shape)
        return votes[0] - votes[1]

    def varying(self, keys: Keys) -> list[int]:
        """Numbers that belong to the operation, and not to its job or its machine."""
        free = [c for c in self.numeric if c not in keys and c in self.free]
        return [c for c in free if free[1:] and not any(self.follows(c, k) for k in keys)] or free

    def titled_keys(self) -> Keys | None:
        roles, height = list(enumerate(self.roles)), self.table.height
        jobs = [c for c, role in roles if role is Role.JOB]
        machines = [c for wanted in (Role.MACHINE, Role.STEP) for c, r in roles if r is wanted]

        def merit(keys: Keys) -> tuple[bool, ...]:
            specific = not labels.is_plain_identifier(self.table.titles[keys[0]])
            repeats = self.size(keys[0]) < height and self.size(keys[1]) > 1
            return (repeats, self.pairs(*keys) == height, specific, keys[1] not in self.numeric)

        best = max(((j, m) for j in jobs[:4] for m in machines[:4]), key=merit, default=None)
        return best if best and (merit(best)[0] or Role.TIME in self.roles) else None

    def job_beside(self, machine: int) -> int:
        """Where only the column of machines is declared."""
        others = [c for c in range(self.table.width) if c != machine]
        return next(
            (c for c in others if self.roles[c] is Role.JOB and self.size(c) < self.table.height),
            others[0],
        )

    def repeating_keys(self) -> Keys | None:
        """Two columns that hold most pairs of their values once, whatever their titles."""
        height, found = self.table.height, {}
        repeating = [c for c in self.free[:12] if 1 < self.size(c) <= 0.7 * height]
        for keys in combinations(repeating, 2):
            count, full = self.pairs(*keys), self.size(keys[0]) * self.size(keys[1])
            words, is_grouped = len({*keys} - {*self.numeric}), any(map(self.is_grouped, keys))
            rest = len({*self.numeric} & {*self.free} - {*keys})
            # Small whole times repeat too, but they don't come sorted.
            is_key = is_grouped and count == height and (words > 0 or count == full > 8)
            is_key |= rest == 1 and bool(words or is_grouped or count == height == full > 8)
            least = 0.4 if words == 2 and is_grouped else 0.75
            if rest and is_key and count >= max(0.75 * height, least * full):
                found[keys] = (count == height, words, count / full)
        return max(found, key=found.__getitem__, default=None)

    def steps(self, keys: Keys) -> Iterator[int]:
        """Columns that number each job's operations: by their title, or as 10, 20, 30 do."""
        titled = [c for c in self.numeric if self.roles[c] in (Role.STEP, Role.SEQUENCE)]
        others = [c for c in self.numeric if self.roles[c] in (Role.JOB, Role.UNKNOWN)]
        others = [c for c in others if c not in keys and self.size(c) <= self.size(keys[1])]
        for c in (c for c in titled + others if c not in keys):
            numbers = [whole_number(name) for name in self.codes(c)[1]]
            if None not in numbers and self.pairs(keys[0], c) == self.pairs(*keys):
                gaps = set(np.diff(sorted({0, *filter(None, numbers)})))
                is_even = len(gaps) == 1 and self.follows(c, keys[1])
                is_regular = (is_even or self.roles[c] is Role.JOB) and self.varying(keys) != [c]
                if c in titled or is_regular:
                    yield c
