"""How many cores this process may keep busy."""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

from bfsp.model import limits


def available_cores() -> int:
    """Those that it is bound to, or fewer under a container's CPU quota."""
    bound = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(bound or 1, quota_cores() or limits.MAX_THREADS, limits.MAX_THREADS)


@cache
def quota_cores(root: Path = Path("/")) -> int | None:
    """The tightest quota on this process's cgroups, in whole cores. A part would be throttled."""
    quotas = (_quota(group) for group in _cpu_groups(root))
    return min((quota for quota in quotas if quota), default=None)


def _cpu_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's cgroups and of those above, whose quotas bind it too."""
    paths = {}
    for line in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            paths["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in _text(root / "proc/self/mountinfo").splitlines():
        mount, _, system = line.partition(" - ")
        if (own := paths.get(system.partition(" ")[0])) is None:
            continue
        # A container sees only its own part of the tree, at the top of the mount.
        top, mount_point = mount.split(" ")[3:5]
        if own.is_relative_to(top) and ".." not in own.parts:
            below = own.relative_to(top)
            for group in (below, *below.parents):
                yield root / mount_point.lstrip("/") / group


def _quota(group: Path) -> int | None:
    """cgroup v2 has one file and v1 has two. With no quota, they say `max` and -1."""
    files = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    match " ".join(_text(group / file) for file in files).split():
        case [quota, period] if quota.isdecimal() and period.isdecimal() and int(period):
            return max(1, int(quota) // int(period))
    return None


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
