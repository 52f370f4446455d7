"""One measured run. It needs only its arguments, so that any machine can make it."""

from __future__ import annotations

import re
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Final

from gmfolio.portfolio.runs.store import Objective, RunRecord, Settings
from gmfolio.solve import backends
from gmfolio.solve.backend import Reporter, Task
from gmfolio.solve.ledger import Ledger
from gmfolio.solve.limits import Limits
from gmfolio.solve.result import Progress
from gmfolio.solve.run import run_backend
from gmfolio.translate.errors import Refusal
from gmfolio.translate.network import Network

_COURSE_POINTS: Final = 20
_BEGAN: Final = "began"
_FOLDERS: Final = re.compile(r"(?<![\w.])(/[^/\s'\"]+)+/")


class Abandoned(Exception):
    """Nobody waits for the run any more."""


def measure(
    digest: str,
    network: Network,
    solver: str,
    settings: Settings,
    abandoned: threading.Event | None = None,
) -> RunRecord:
    """Run a solver on one core, in a process of its own. Reading the model is not timed."""

    def check(_: Progress) -> None:
        if abandoned and abandoned.is_set():
            raise Abandoned

    backend = backends.find(solver)
    if (version := backend.version()) is None:
        raise Refusal(f"{solver} is not installed where it was to run ({backend.install})")
    if backend.in_process:
        # Apart, its memory can be measured and its crash survived. The process's start is not
        # charged, since a solve does not pay for it.
        backend = replace(backend, in_process=False, solve=partial(_announced, backend.solve))
    ledger = Ledger(network, progress=check)
    started = time.monotonic()
    limits = Limits(started + settings.time_limit, settings.memory_limit, 1, settings.seed)
    outcome = run_backend(backend, ledger, limits)
    result = ledger.result()
    began = float(result.statistics.get(_BEGAN, started)) - ledger.started
    ended = started - ledger.started + outcome.seconds
    if ledger.proved and ledger.history and result.solutions:
        ended = ledger.history[-1].seconds
    seconds = round(max(ended - began, 0), 4)
    return RunRecord(
        instance=digest,
        solver=solver,
        solver_version=version,
        status=result.status,
        ending=outcome.ending,
        seconds=seconds,
        memory=outcome.peak_memory,
        objective=result.solutions[0].objective if result.solutions else None,
        bound=result.bound,
        # A store gets shared, so it does not tell where things are on this machine.
        message=_FOLDERS.sub("", "; ".join(filter(None, [outcome.message, *result.notes]))),
        course=_course(ledger.history, began, seconds) or None,
    )


def _announced(
    solve: Callable[[Task, Reporter], bool | None], task: Task, report: Reporter
) -> bool:
    report.statistics({_BEGAN: time.monotonic()})
    return bool(solve(task, report))


def _course(
    history: Sequence[Progress], began: float, seconds: float
) -> list[tuple[float, Objective, Objective]]:
    """The first solution, and the last state in each equal part of the run."""
    points = [
        (round(max(each.seconds - began, 0), 4), each.objective, each.bound) for each in history
    ]
    parts = {int(point[0] * _COURSE_POINTS / (seconds or 1)): i for i, point in enumerate(points)}
    first = [i for i, point in enumerate(points) if point[1] is not None][:1]
    return [points[i] for i in sorted({*first, *parts.values()})]
