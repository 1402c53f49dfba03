"""How many cores this process may really use."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path


def usable_cores(
    cgroups: Path = Path("/sys/fs/cgroup"), own: Path = Path("/proc/self/cgroup")
) -> int:
    """Return the least of the process's affinity and its container's quotas."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    folders = [cgroups, cgroups / "cpu"]
    with suppress(OSError):
        group = Path(own.read_text().rpartition("::/")[2].strip())
        folders += [cgroups / each for each in (group, *group.parents)]
    return min([cores, *filter(None, map(_quota, folders))])


def _quota(folder: Path) -> int | None:
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # cgroup v2, then v1
        with suppress(OSError, ValueError):
            quota, period = " ".join((folder / name).read_text() for name in names).split()
            if int(quota) > 0:
                return math.ceil(int(quota) / int(period))
    return None
