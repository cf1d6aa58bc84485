"""Table I on one worker and on two, in turns, with one run of each instance in place of ten.

It times the runs and their storing. The report, which takes the same few seconds at any size,
is left out.
"""

import tempfile
import time
from pathlib import Path

from bfsp.experiments.running.runner import Experiment
from bfsp.experiments.spec.loader import SHIPPED, load_spec

TABLE_1 = SHIPPED / "table1.yaml"


def seconds_on(workers: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder) / "spec.yaml"
        spec.write_bytes(TABLE_1.read_bytes().replace(b"runs: 10", b"runs: 1"))
        experiment = Experiment(load_spec(spec), Path(folder) / "out", workers=workers)
        started = time.perf_counter()
        if experiment.run().stored != 220:
            raise SystemExit("some runs failed")
        return time.perf_counter() - started


def main() -> None:
    # Two workers go before and after, so that a drift in the machine's speed cancels.
    before, one, after = map(seconds_on, (2, 1, 2))
    print(f"one worker {one:.1f} s; two workers {before:.1f} and {after:.1f} s")
    print(f"two workers are {2 * one / (before + after):.2f} times as fast")


if __name__ == "__main__":
    main()
