"""How many cores this process can really use."""

import contextlib
import math
import os
from collections.abc import Iterator

MEMBERSHIPS, CONTROL_GROUPS = "/proc/self/cgroup", "/sys/fs/cgroup"


def cores() -> int:
    """A container sees all the cores of its host, but its quota pays for fewer."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([visible, *_quotas()])


def _quotas() -> Iterator[int]:
    """Of this process's control groups and all those above them, in whole cores."""
    for membership in _text(MEMBERSHIPS).splitlines():
        _, controllers, group = membership.split(":", 2)
        if not controllers:  # version 2
            files = ["cpu.max"]
        elif "cpu" in controllers.split(","):
            files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        steps = group.rstrip("/").split("/")
        for depth in range(len(steps)):  # in a container, only the first of these folders may exist
            folder = "/".join([CONTROL_GROUPS, "cpu" if controllers else "", *steps[: depth + 1]])
            words = " ".join(_text(f"{folder}/{name}") for name in files).split()
            if len(words) == 2 and words[0].isdigit():  # no quota is "max" or -1
                yield math.ceil(int(words[0]) / int(words[1]))


def _text(path: str) -> str:
    with contextlib.suppress(OSError), open(path, errors="surrogateescape") as file:
        return file.read()
    return ""
