"""The processes that a user's function starts."""

import os
import signal
import sys
from contextlib import suppress

import psutil  # type: ignore[import-untyped]


def has_children() -> bool:
    if sys.platform != "linux":
        return bool(psutil.Process().children())
    # psutil would read the entry of every process on the machine, after every run.
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def kill_tree(leader: int) -> None:
    """Kills the leader of a process group, which may be this process, and all that it started."""
    tree = []
    with suppress(psutil.Error):
        root = psutil.Process(leader)
        tree = root.children(recursive=True)
        if leader != os.getpid():
            tree.insert(0, root)  # First, or a pool would replace its workers.
    for process in tree:
        with suppress(psutil.Error):
            process.kill()
    # The tree has those that left the group, and the group has those whose parent has ended.
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)
    if leader == os.getpid():
        os._exit(0)
