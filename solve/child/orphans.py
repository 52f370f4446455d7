"""Ending a run whose supervisor has died, which the parent then has to do itself."""

from __future__ import annotations

import os
import signal
import time
from contextlib import suppress
from typing import Final

import psutil

from gmfolio.solve.child import notices

_GONE: Final = (psutil.Error, OSError)
# Each process works out starting times from the time of boot, which moves when the clock is set.
_CLOCK_SLACK_SECONDS: Final = 2
_DYING_SECONDS: Final = 1.0


def end_orphans(group: int, folder: str) -> None:
    """Kill the supervisor's process group, those that it last listed, and their descendants."""
    # A stopped process starts no other, and its children can still be found through it.
    with suppress(OSError):
        os.killpg(group, signal.SIGSTOP)
    stopped: set[psutil.Process] = set()
    found = _in_group(group) | _last_listed(folder)
    while found:
        _send(found, signal.SIGSTOP)
        stopped |= found
        found = _children(found) - stopped
    _send(stopped, signal.SIGKILL)
    deadline = time.monotonic() + _DYING_SECONDS
    while any(map(_is_alive, stopped)) and time.monotonic() < deadline:
        time.sleep(0.005)


def _in_group(group: int) -> set[psutil.Process]:
    found = set()
    for pid in psutil.pids():
        with suppress(*_GONE):
            if os.getpgid(pid) == group:
                found.add(psutil.Process(pid))
    return found


def _last_listed(folder: str) -> set[psutil.Process]:
    """A program that has left the group and lost its parent can be found in no other way."""
    numbers = notices.read_all(folder, notices.FAMILY)
    found = set()
    for pid, started in zip(numbers[::2], numbers[1::2], strict=False):
        with suppress(*_GONE):
            process = psutil.Process(pid)
            # Another process may have been given its number since.
            if abs(process.create_time() - started) <= _CLOCK_SLACK_SECONDS:
                found.add(process)
    return found


def _children(parents: set[psutil.Process]) -> set[psutil.Process]:
    found = set()
    for parent in parents:
        with suppress(*_GONE):
            found.update(parent.children())
    return found


def _send(processes: set[psutil.Process], number: int) -> None:
    for process in processes:
        with suppress(*_GONE):
            process.send_signal(number)


def _is_alive(process: psutil.Process) -> bool:
    with suppress(*_GONE):
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    return False
