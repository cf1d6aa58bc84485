"""Ctrl-C before a command is under way, and after it has ended."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.usefixtures("folder")

AT_IMPORT = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt as error:  # As compiled modules do.
                raise ImportError(name) from error

sys.meta_path.insert(0, Finder())
"""
AT_EXIT = "import atexit, signal; atexit.register(lambda: signal.raise_signal(signal.SIGINT))"


def command(setup):
    program = f"{setup}\nfrom bfsp.__main__ import main\nmain()"
    words = [sys.executable, "-c", program, "info", "line.csv", "--json"]
    return subprocess.run(words, capture_output=True, encoding="utf-8", timeout=60)


@pytest.mark.parametrize("module", ["typer", "bfsp.cli.console", "numpy"])
def test_ctrl_c_during_an_import_ends_quietly(module):
    ran = command(AT_IMPORT.format(module=module))
    assert (ran.returncode, ran.stdout, ran.stderr) == (130, "", "")


def test_ctrl_c_at_the_exit_prints_no_traceback():
    ran = command(AT_EXIT)
    assert "Shaft" in ran.stdout
    assert "Traceback" not in ran.stderr


def test_a_background_job_goes_on_ignoring_ctrl_c():
    ignoring = "signal.signal(signal.SIGINT, signal.SIG_IGN)"
    assert command(AT_IMPORT.format(module="typer") + ignoring).returncode == 0
