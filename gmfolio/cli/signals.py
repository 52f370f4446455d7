"""Signals as exceptions, so that a command can still print what it has and remove what it made."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Final, NoReturn

# Some systems' timers hold no more, and no model takes so long to read.
_LONGEST_ALARM_SECONDS: Final = 10**7
# From a job scheduler, a closed terminal, and a soft limit on processor time.
_ENDING_SIGNALS: Final = (signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU)


class OutOfTime(BaseException):
    """Not an Exception, so that no handler on the way mistakes it for bad input."""


@contextmanager
def _handling(numbers: Iterable[int], handler: Callable[[int, object], None]) -> Iterator[None]:
    """A signal that is ignored, as under `nohup`, stays so."""
    with ExitStack() as stack:
        for number in numbers:
            if signal.getsignal(number) != signal.SIG_IGN:
                stack.callback(signal.signal, number, signal.signal(number, handler))
        yield


class Interruption(ExitStack):
    """In a `with` block a request to end acts as Ctrl-C does. `exit_status` tells them apart."""

    received: int | None = None
    _finishing = False

    def __enter__(self) -> Interruption:
        self.enter_context(_handling(_ENDING_SIGNALS, self._end))
        return self

    @property
    def exit_status(self) -> int:
        return 128 + (self.received or signal.SIGINT)

    def finishing(self) -> None:
        """The command is about to print and end, which is all that those signals ask for."""
        self._finishing = True

    def _end(self, number: int, _: object) -> None:
        if not self._finishing:
            self.received, self._finishing = number, True
            raise KeyboardInterrupt


@contextmanager
def pausing_solvers() -> Iterator[None]:
    """Pass Ctrl-Z on to the solvers, whose process groups the terminal does not reach."""

    def pause(number: int, _: object) -> None:
        import psutil

        # Their supervisors stay awake, to clear up if this process is killed while it is stopped.
        paused = []
        for supervisor in psutil.Process().children():
            with suppress(psutil.Error):
                for process in supervisor.children(recursive=True):
                    with suppress(psutil.Error):
                        if process.status() != psutil.STATUS_STOPPED:
                            process.suspend()
                            paused.append(process)
        signal.signal(number, signal.SIG_DFL)
        try:
            signal.raise_signal(number)
        finally:
            signal.signal(number, pause)
            for process in paused:
                with suppress(psutil.Error):
                    process.resume()

    with _handling([signal.SIGTSTP], pause):
        yield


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
