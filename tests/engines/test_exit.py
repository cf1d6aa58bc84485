import subprocess
import sys

import pytest

PROGRAM = """
import threading, time
import bfsp

inside = threading.Event()

def linger(*_):
    inside.set()
    while True:
        time.sleep(0.001)

class Stop:
    is_set = linger

class SlowExit:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)

def solve():
    bfsp.solve(bfsp.taillard("ta051"), time_limit=60, {hook})

threading.Thread(target=solve, daemon=True).start()
inside.wait()
# The daemon thread wakes while the interpreter is being torn down.
time.keep = SlowExit()
print("done")
"""


@pytest.mark.parametrize("hook", ["on_improvement=linger", "stop=Stop()"])
def test_python_may_exit_while_a_daemon_thread_is_in_a_callback(hook):
    program = PROGRAM.format(hook=hook)
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=50)
    assert (ended.returncode, ended.stdout.strip(), ended.stderr) == (0, b"done", b"")
