import pytest

from bfsp.options import cores

V2 = "42 32 0:39 / /sys/fs/cgroup rw,relatime shared:9 - cgroup2 cgroup2 rw"
V1 = "33 32 0:30 {} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct"
OTHER = "23 1 8:1 / / rw - ext4 /dev/sda1 rw"


def v1_files(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "mounts", "files", "expected"),
    [
        ("0::/", V2, {"cpu.max": "200000 100000\n"}, 2),
        ("0::/", V2, {"cpu.max": "250000 100000\n"}, 2),
        ("0::/", V2, {"cpu.max": "5000 100000\n"}, 1),
        ("0::/", V2, {"cpu.max": "max 100000\n"}, None),
        ("0::/", V2, {}, None),
        ("0::/a/b", V2, {"a/cpu.max": "3 1", "a/b/cpu.max": "8 1", "c/cpu.max": "1 1"}, 3),
        ("0::/../outside", V2, {"cpu.max": "3 1"}, None),
        ("3:cpuset:/\n2:cpu,cpuacct:/job", V1.format("/"), v1_files("cpu,cpuacct/job", 400000), 4),
        ("2:cpu,cpuacct:/docker/x", V1.format("/docker/x"), v1_files("cpu,cpuacct", 300000), 3),
        ("2:cpu,cpuacct:/\n0::/", f"{V1.format('/')}\n{V2}", v1_files("cpu,cpuacct", -1), None),
        ("", "", {}, None),
    ],
)
def test_the_tightest_quota_counts_in_whole_cores(tmp_path, groups, mounts, files, expected):
    contents = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    contents |= {"proc/self/cgroup": groups, "proc/self/mountinfo": f"{OTHER}\n{mounts}\n"}
    for name, text in contents.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.quota_cores(tmp_path) == expected


@pytest.mark.parametrize(("quota", "expected"), [(None, 8), (3, 3), (20, 8)])
def test_a_quota_only_lowers_the_count(monkeypatch, quota, expected):
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(cores, "quota_cores", lambda: quota)
    assert cores.available_cores() == expected
