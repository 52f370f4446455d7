"""Signals as exceptions, so that a command can still print what it has."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final, NoReturn

# Some systems' timers hold no more, and no model takes so long to read.
_LONGEST_ALARM_SECONDS: Final = 10**7


class OutOfTime(BaseException):
    """Not an Exception, so that no handler on the way mistakes it for bad input."""


class Interruption:
    """In a `with` block SIGTERM acts as Ctrl-C does, and `exit_status` tells the two apart."""

    exit_status = 128 + signal.SIGINT

    def __enter__(self) -> Interruption:
        self._previous = signal.signal(signal.SIGTERM, self._terminate)
        return self

    def __exit__(self, *exception: object) -> None:
        signal.signal(signal.SIGTERM, self._previous)

    def _terminate(self, *_: object) -> NoReturn:
        self.exit_status = 128 + signal.SIGTERM
        self.finishing()
        raise KeyboardInterrupt

    def finishing(self) -> None:
        """The command is about to print and end, which is all that SIGTERM asks for."""
        signal.signal(signal.SIGTERM, lambda *_: None)


@contextmanager
def alarm(seconds: float | None) -> Iterator[None]:
    """Raise OutOfTime in the block after so many seconds."""

    def ring(*_: object) -> NoReturn:
        raise OutOfTime

    if seconds is None or not seconds < _LONGEST_ALARM_SECONDS:
        yield
        return
    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
