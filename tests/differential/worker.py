"""A process that runs one subject after another, and is replaced when it crashes or hangs."""

import multiprocessing
import os
import resource
import signal
import traceback
from contextlib import suppress
from typing import NamedTuple

from differential.judging import Fault
from differential.subjects import SECONDS


class Verdict(NamedTuple):
    outcome: str
    """"right", "declined" or "fault"."""
    complaint: str = ""
    seconds: float = 0.0


def _cpu_seconds():
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def verdict_of(subject, case, folder):
    started = _cpu_seconds()
    try:
        outcome, complaint = subject.run(case, folder), ""
    except Fault as fault:
        outcome, complaint = "fault", str(fault)
    except Exception:
        outcome, complaint = "fault", traceback.format_exc(limit=-3)
    return Verdict(outcome, complaint, _cpu_seconds() - started)


def _serve(channel, folder):
    os.setpgid(0, 0)
    os.environ["TMPDIR"] = str(folder)
    with suppress(EOFError, BrokenPipeError):
        while True:
            channel.send(verdict_of(*channel.recv(), folder))


class Worker:
    def __init__(self, folder):
        self._folder, self._process = folder, None

    def verdict(self, subject, case, patience=2 * SECONDS):
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._channel, other_end = context.Pipe()
            self._process = context.Process(target=_serve, args=(other_end, self._folder))
            self._process.start()
            other_end.close()
        try:
            self._channel.send((subject, case))
            if self._channel.poll(patience):
                return self._channel.recv()
        except (EOFError, OSError):
            return Verdict("fault", f"it crashed, with exit code {self.close()}")
        self.close()
        return Verdict("fault", f"it gave no answer in {patience} s")

    def close(self):
        """End the process and whatever it started, and return its exit code."""
        if (process := self._process) is None:
            return None
        self._process = None
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.join()
        self._channel.close()
        return process.exitcode
