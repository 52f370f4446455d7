"""What a solve may spend, and what the machine has."""

from __future__ import annotations

import math
import os
import re
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from gmfolio.translate.errors import InputError

_CGROUP = Path("/sys/fs/cgroup")
_MOST_BYTES = 2**60


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, (_CGROUP / "cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def default_memory() -> int:
    """Three quarters of what the machine, or the container, has."""
    total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            total = min(total, int((_CGROUP / name).read_text()))
    return total * 3 // 4


def parse_memory(size: int | str) -> int:
    """Bytes from a count of them, or from text such as "4G" or "512 MB"."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(?:([KMGT])I?)?B?", str(size).strip().upper())
    count = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if count < 2**20:
        raise InputError(f"the memory limit {size!r} is not a size of 1M or more, such as 4G")
    return min(count, _MOST_BYTES)


def memory_text(size: float) -> str:
    return f"{size / 2**30:,.1f} GB" if size >= 2**30 else f"{size / 2**20:.0f} MB"


@dataclass(frozen=True)
class Limits:
    deadline: float = math.inf
    """On the clock of `time.monotonic`, which child processes share."""
    memory: int = field(default_factory=default_memory)
    """In bytes."""
    cores: int = 1
    seed: int = 0

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())
