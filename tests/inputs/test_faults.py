"""Small files that are easy to misread. faults/INDEX.tsv has the right reading of each.

A file must be read rightly, or else a warning or a refusal must name what `or_names` has.
"""

import csv
import re
import shlex
from pathlib import Path

import pytest

import bfsp

pytestmark = pytest.mark.filterwarnings("ignore::bfsp.InputWarning")

FOLDER = Path(__file__).parent / "faults"
CASES = list(csv.DictReader((FOLDER / "INDEX.tsv").read_text("utf-8").splitlines(), delimiter="\t"))
SUGGESTED = re.compile(r'--(columns|skip|keep|rows|quantity|extras) ("[^"]*"|\S+) +(?:if|to) ')


def read(case, **more):
    flags = re.findall(r"--(\S+)(?: (?!--)(\S+))?", case["flags"])
    options = {flag.replace("-", "_"): value or True for flag, value in flags}
    try:
        line = bfsp.read(FOLDER / case["file"], **options | more)
    except bfsp.InputError as error:
        return None, str(error).replace(case["file"], "")
    return line, "\n".join(line.warnings)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_right_or_in_doubt(case):
    line, said = read(case)
    is_named = case["or_names"] and case["or_names"].casefold() in said.casefold() and "--" in said
    if not is_named:
        assert line is not None, said
        size = [int(case[key]) for key in ("jobs", "machines", "sum")]
        assert [line.jobs, line.machines, line.times.sum()] == size
        assert case["machine_order"] in ("", ",".join(line.machine_names))
    assert not (case["file"].startswith("quiet-") and said)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_suggested_flag_settles_its_doubt(case):
    for message in read(case)[1].split("\n"):
        for flag, value in SUGGESTED.findall(message):
            _, said = read(case, **{flag: shlex.split(value)[0]})
            assert message not in said
            assert f"--{flag}:" not in said
