"""Times `bfsp solve -o FILE` in each format, from the start of its process to the end.

Run it on an idle machine with Linux: python benchmarks/outputs.py. The search is cut to its first
plan. A second table has the memory for three jobs, when a year is mistyped.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import yaml

FORMATS = ("json", "csv", "xlsx", "html", "png")
STAGES = [f"M{number}" for number in range(1, 11)]
CALENDAR = {"start": "2027-03-08 06:00", "shifts": {"Mon-Fri": ["06:00-14:00", "14:30-22:00"]}}
ORDERS = {"job": "Order", "family": "Family", "due": "Due", "release": "Release"}
# A plant refuses a date that is a century ahead.
DECADES = "2027-03-08 07:00 to 2072-03-08 12:00"


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def line_file(stage_keys: dict[str, Any], **calendar: Any) -> dict[str, Any]:
    machines = [{"name": name, **stage_keys} for name in STAGES[:-1]]
    return {
        "format_version": 2,
        "unit": "min",
        "objective": "tardiness",
        "machines": [*machines, STAGES[-1]],
        "orders": ORDERS,
        "calendar": CALENDAR | calendar,
    }


LINE = {"changeovers": 10, "buffer_after": 1}
KINDS = {
    "plain line": None,
    "real line": line_file(LINE),
    "plant": line_file(LINE | {"parallel": 2}),
}
# The line file, and the year of the last order's release.
SLIPS = {
    "none": (line_file(LINE), 2027),
    "a release, on a line": (line_file(LINE), 2207),
    "a release in 9207": (line_file(LINE), 9207),
    "a release, in a plant": (line_file(LINE | {"parallel": 2}), 2072),
    "the start, as 1927": (line_file(LINE, start="1927-03-08 06:00"), 2027),
    "the end of a closure": (line_file(LINE, closed=[DECADES]), 2027),
    "the end of downtime": (line_file({"down": [DECADES]}), 2027),
}


def write_inputs(count: int, line: dict[str, Any] | None, last_year: int = 2027) -> list[str]:
    rng, first = random.Random(count), date(2027, 3, 8)
    rows = [["Order", *(["Family", "Due", "Release"] if line else []), *STAGES]]
    for number in range(1, count + 1):
        due = first + timedelta(days=rng.randrange(1 + count // 12))
        release = first.replace(year=last_year) if number == count else first
        facts = [f"F{rng.randrange(8)}", str(due), str(release)] if line else []
        rows.append([f"PO-{number}", *facts, *(str(rng.randint(5, 60)) for _ in STAGES)])
    Path("orders.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8")
    Path("line.yaml").write_text(yaml.safe_dump(line), encoding="utf-8")
    arguments = ["orders.csv", "--fix-first", str(count), "--threads", "1", "--iterations", "1"]
    return [*arguments, "--line", "line.yaml"] if line else arguments


def usage_of(arguments: list[str], extension: str, options: argparse.Namespace) -> Usage:
    command = [options.python, "-m", "bfsp", "solve", *arguments, "-o", f"plan.{extension}"]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        errors = process.stderr.read().decode() if process.stderr else ""
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(errors)
    seconds = used.ru_utime + used.ru_stime if options.cpu else time.perf_counter() - started
    return Usage(seconds, used.ru_maxrss / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, nargs="*", default=[2_000, 20_000])
    parser.add_argument("--kinds", nargs="*", choices=KINDS, default=list(KINDS))
    parser.add_argument("--slips", nargs="*", choices=SLIPS, default=list(SLIPS))
    parser.add_argument("--runs", type=int, default=3, help="the quickest counts")
    parser.add_argument("--cpu", action="store_true", help="count the processor's time")
    parser.add_argument("--python", default=sys.executable, help="that of another release")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        # An installed package has its bytecode compiled.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        for extension in FORMATS:
            usage_of(write_inputs(3, KINDS["real line"]), extension, options)

        print(f"{'Seconds':12}{'orders':>8}", *(f"{one:>6}" for one in FORMATS), " xlsx/json")
        for kind in options.kinds:
            for count in options.orders:
                arguments = write_inputs(count, KINDS[kind])
                seconds = {
                    one: min(usage_of(arguments, one, options) for _ in range(options.runs)).seconds
                    for one in FORMATS
                }
                cells = (f"{one:6.2f}" for one in seconds.values())
                print(f"{kind:12}{count:8,}", *cells, f"{seconds['xlsx'] / seconds['json']:10.1f}")

        print(f"\n{'A mistyped year':24}{'png s':>7}{'MB':>6}{'html s':>8}{'MB':>6}{'page kB':>9}")
        for slip in options.slips:
            arguments = write_inputs(3, *SLIPS[slip])
            chart, page = (usage_of(arguments, one, options) for one in ("png", "html"))
            size = Path("plan.html").stat().st_size / 1000
            print(f"{slip:24}{chart[0]:7.2f}{chart[1]:6.0f}{page[0]:8.2f}{page[1]:6.0f}{size:9.0f}")


if __name__ == "__main__":
    main()
