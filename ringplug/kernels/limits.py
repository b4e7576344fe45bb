"""The cores and the memory that this process may use, in a container or a batch job too."""

import math
import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_GROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cores() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    for group in _control_groups("cpu"):
        quota = _numbers_in(group / "cpu.max") or [
            *_numbers_in(group / "cpu.cfs_quota_us"),
            *_numbers_in(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and min(quota) > 0:
            cores = min(cores, math.ceil(quota[0] / quota[1]))
    return cores


def usable_memory() -> int:
    """Return the bytes that the process could take besides what it has."""
    page = os.sysconf("SC_PAGE_SIZE")
    mapped, resident, *_ = _numbers_in(Path("/proc/self/statm")) or (0, 0)
    limits = [page * os.sysconf("SC_PHYS_PAGES")]
    for group in _control_groups("memory"):
        limits += _numbers_in(group / "memory.max") + _numbers_in(group / "memory.limit_in_bytes")
    room = min(limits) - page * resident
    addresses, _ = resource.getrlimit(resource.RLIMIT_AS)
    return room if addresses == resource.RLIM_INFINITY else min(room, addresses - page * mapped)


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders of the process's group and of those above it, whose limits all apply.

    Version 1 has a tree for each controller. Version 2 has one tree, and names no controller.
    """
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own, top = Path(path.lstrip("/")), _GROUPS / (controller if controllers else "")
                yield from (top / each for each in (own, *own.parents))


def _numbers_in(path: Path) -> list[int]:
    with suppress(OSError, ValueError):  # there is no such limit, or it is "max"
        return [int(each) for each in path.read_text().split()]
    return []
