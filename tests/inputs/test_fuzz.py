"""The first cases of each target of fuzz/run.py."""

import subprocess
import sys
from pathlib import Path

import pytest

HARNESS = Path(__file__).parents[2] / "fuzz" / "run.py"
CASES = {"text": 400, "document": 200, "workbook": 30, "layout": 200, "spec": 50}


@pytest.mark.parametrize("target", CASES)
def test_no_fault(target):
    command = [sys.executable, "-X", "utf8", HARNESS, target, "--cases", str(CASES[target])]
    run = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout + run.stderr
    refused = int(run.stdout.split()[3])
    assert 0 < refused < CASES[target], "the cases must reach both outcomes"
