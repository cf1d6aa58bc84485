"""Time and memory to read orders by a line file whose table of changeovers has many families.

python benchmarks/changeover_file.py [--families 475 950 1900] [--against OTHER/bin/python]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

LINE = """unit: min
machines: [Cut, {name: Spray, changeovers: colours.csv}, Pack]
orders: {job: Order, family: Colour}
"""
READ = "import bfsp; print(bfsp.read('orders.csv', line='line.yaml').fingerprint)"


def write_files(folder: Path, families: int, orders: int) -> None:
    random = np.random.default_rng(1)
    names = [f"RAL {1000 + k}" for k in range(families)]
    with (folder / "colours.csv").open("w") as file:
        print("From", *names, sep=",", file=file)
        for k, name in enumerate(names):
            times = list(map(str, random.integers(1, 100, families).tolist()))
            print(name, *times[:k], "", *times[k + 1 :], sep=",", file=file)
    with (folder / "orders.csv").open("w") as file:
        print("Order,Colour,Cut,Spray,Pack", file=file)
        for k, name in enumerate(random.permutation(names)[:orders]):
            print(f"PO-{k}", name, *random.integers(5, 60, 3), sep=",", file=file)
    (folder / "line.yaml").write_text(LINE)


def measure(python: str, folder: Path) -> str:
    with subprocess.Popen(
        [python, "-W", "ignore", "-c", READ], cwd=folder, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout is not None
        fingerprint = process.stdout.read().strip()
        _, status, usage = os.wait4(process.pid, 0)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    seconds = usage.ru_utime + usage.ru_stime
    return "failed" if status else f"{seconds:.1f} s, {megabytes:,.0f} MB, {fingerprint[:6]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", type=int, nargs="+", default=[475, 950, 1900])
    parser.add_argument("--against", help="the Python of another installation of bfsp")
    given = parser.parse_args()
    pythons = {"This": sys.executable} | ({"Other": given.against} if given.against else {})
    titles = (f"{name}: CPU, memory, fingerprint" for name in pythons)
    print(f"| Families | Orders | {' | '.join(titles)} |\n|{'---|' * (2 + len(pythons))}")
    for families in given.families:
        for orders in (50, families):
            with tempfile.TemporaryDirectory() as folder:
                write_files(Path(folder), families, orders)
                cells = " | ".join(measure(python, Path(folder)) for python in pythons.values())
            print(f"| {families:,} | {orders:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
