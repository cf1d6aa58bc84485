import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = Path(__file__).parent / "0.1.0" / "program.py"


@pytest.mark.parametrize(
    "parts", ["names instances solving kernels outputs", "commands", "experiments"]
)
def test_a_program_for_the_release_still_runs(tmp_path, parts):
    command = [sys.executable, "-X", "utf8", PROGRAM, *parts.split()]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=600)
    assert ran.returncode == 0, ran.stderr
