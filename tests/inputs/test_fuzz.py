"""The first cases of each target of fuzz/run.py."""

import subprocess
import sys
from pathlib import Path

import pytest

HARNESS = Path(__file__).parents[2] / "fuzz" / "run.py"
CASES = {"text": 400, "document": 200, "workbook": 60, "line": 100, "layout": 200, "spec": 50}


@pytest.mark.parametrize("target", CASES)
def test_no_fault(target):
    command = [sys.executable, "-X", "utf8", HARNESS, target, "--cases", str(CASES[target])]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout + run.stderr
    refused = int(run.stdout.split()[3])
    assert 0 < refused < CASES[target], "the cases must reach both outcomes"


def test_no_plants_sheet_is_misread_in_silence():
    command = [sys.executable, "-X", "utf8", HARNESS.with_name("plants.py"), "--cases", "200"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout + run.stderr
    assert "wrong, with a warning" in run.stdout, "the traps must bite"
