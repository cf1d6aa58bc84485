import json

import pytest

# What these find depends on the clock, or may get better from release to release.
FREE = {"auto", "exact", "timed", "by size"}


@pytest.fixture(scope="session")
def holds():
    """Whether `new` has all of `old`. A document may gain fields."""

    def holds(new, old):
        if isinstance(old, dict):
            return all(key in new and holds(new[key], value) for key, value in old.items())
        if isinstance(old, list):
            return len(new) == len(old) and all(map(holds, new, old))
        return new == old

    return holds


@pytest.fixture(scope="session")
def stored_runs():
    """What must be the same in the runs of some files, whichever release made them."""

    def essence(line):
        run = json.loads(line)
        found = run["makespan"], run.get("value"), run["sequence"]
        return run["cell"], run["run"], run["seed"], None if run["algorithm"] in FREE else found

    return lambda *paths: sorted(
        essence(line) for path in paths for line in path.read_bytes().splitlines()
    )
