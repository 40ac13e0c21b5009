"""The limits and file systems that batch jobs meet."""

import errno
import os
import sys

import pytest

from nhedge import machine, parallel, waiting
from nhedge.errors import OutputError
from nhedge.store.folder import Folder

V1 = {"cpu/job/cpu.cfs_period_us": 100000, "cpu/cpu.cfs_period_us": 100000}


@pytest.mark.parametrize(
    ("own", "files", "cpus"),
    [
        ("0::/", {"cpu.max": "400000 100000"}, 4),
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, 3),
        ("0::/job/step", {"job/cpu.max": "800000 100000", "job/step/cpu.max": "500 1000"}, 1),
        ("3:cpu,cpuacct:/job", V1 | {"cpu/job/cpu.cfs_quota_us": 200000}, 2),
        ("3:cpu,cpuacct:/docker/1", V1 | {"cpu/cpu.cfs_quota_us": 500000}, 5),
        ("3:cpu:/job", V1 | {"cpu/job/cpu.cfs_quota_us": -1}, 64),
        ("3:cpuset:/job\n2:cpu:/", V1 | {"cpu/job/cpu.cfs_quota_us": 200000}, 64),
    ],
)
def test_a_cgroups_cpu_quota(tmp_path, monkeypatch, own, files, cpus):
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(64), raising=False)
    monkeypatch.setattr(parallel, "_GRANTS", ())
    for name, text in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert parallel.granted_cpus() == cpus


@pytest.fixture
def refuse_locks(monkeypatch):
    if sys.platform == "win32":
        pytest.skip("Windows locks files in another way")

    def refuse(number):
        def flock(file, operation):
            raise OSError(number, os.strerror(number))

        monkeypatch.setattr("fcntl.flock", flock)

    return refuse


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_still_takes_one_writer_at_a_time(
    tmp_path, monkeypatch, refuse_locks, number
):
    refuse_locks(number)
    monkeypatch.setenv("NHEDGE_WAIT", "0.05")
    monkeypatch.setattr(waiting, "SILENT_SECONDS", 0)
    with Folder(tmp_path, "run").replacing("run") as stages:
        (stages["run"] / "a").write_text("1")
        with pytest.raises(OutputError, match=r"If it was killed, delete .*taken"):
            Folder(tmp_path)
    assert (tmp_path / "a").read_text() == "1"
    Folder(tmp_path, "run")


def test_a_lock_service_that_is_down_is_not_taken_for_another_command(tmp_path, refuse_locks):
    refuse_locks(errno.ENOLCK)
    with pytest.raises(OutputError, match="No locks available"):
        Folder(tmp_path)
