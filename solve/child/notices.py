"""Numbers that one process of a run keeps up to date for another, as files in the run's folder.

Neither side ever waits for the other, which may be suspended. A lost notice costs only time.
"""

from __future__ import annotations

import os
from contextlib import suppress
from typing import Final

CUTOFF: Final = "cutoff"
MEMORY: Final = "memory"
FAMILY: Final = "family"
"""The id and the starting time of each of the supervisor's descendants."""


# The supervisor starts sooner without pathlib.
def post(folder: str, name: str, *numbers: int) -> None:
    with suppress(OSError):
        with open(f"{folder}/{name}.new", "w") as draft:  # noqa: PTH123
            draft.write(" ".join(map(str, numbers)))
        os.replace(f"{folder}/{name}.new", f"{folder}/{name}")  # noqa: PTH105


def read(folder: str, name: str) -> int | None:
    return next(iter(read_all(folder, name)), None)


def read_all(folder: str, name: str) -> list[int]:
    with suppress(OSError, ValueError), open(f"{folder}/{name}") as notice:  # noqa: PTH123
        return list(map(int, notice.read().split()))
    return []
