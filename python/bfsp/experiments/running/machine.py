"""The software and hardware that a run was made with."""

import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

import bfsp
from bfsp.basics.errors import InputError
from bfsp.engines.extension import simd_level


@cache
def describe_machine() -> dict[str, str]:
    try:
        simd = simd_level()
    except InputError:
        simd = "none"
    return {
        "bfsp": bfsp.__version__,
        "Python": platform.python_version(),
        "NumPy": np.__version__,
        "System": f"{platform.system()} {platform.machine()}",
        "CPU": _processor(),
        "SIMD": simd,
    }


def _processor() -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if platform.system() == "Darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, encoding="utf-8").strip()
        text = Path("/proc/cpuinfo").read_text(encoding="utf-8", errors="replace")
        if model := re.search(r"^model name\s*: (.+)", text, re.MULTILINE):
            return model[1].strip()
    return platform.processor() or platform.machine()
