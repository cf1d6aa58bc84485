import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("release", "parts"),
    [
        ("0.1.0", "names instances solving kernels outputs"),
        ("0.1.0", "commands"),
        ("0.1.0", "experiments"),
        ("0.2.0", "names instances solving kernels planning gains outputs"),
        pytest.param("0.2.0", "commands experiments", marks=pytest.mark.sweep),
    ],
)
def test_a_program_for_the_release_still_runs(tmp_path, release, parts):
    program = Path(__file__).parent / release / "program.py"
    command = [sys.executable, "-X", "utf8", program, *parts.split()]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=600)
    assert ran.returncode == 0, ran.stderr
