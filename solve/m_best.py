"""The m best solutions from a back end that proves only the best."""

from __future__ import annotations

from dataclasses import replace
from heapq import heappop, heappush
from itertools import count
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from gmfolio.solve.backend import Backend, Best, Reporter, Task
from gmfolio.solve.ledger import Ledger
from gmfolio.solve.reporter import LedgerReporter
from gmfolio.solve.result import Statistics
from gmfolio.solve.shortlist import Shortlist
from gmfolio.translate.functions import FORBIDDEN, Functions, Values

_SUBPROBLEM: Final = "subproblem"


def perform(backend: Backend, task: Task, report: Reporter) -> bool:
    """Run the back end here and now. True if its search was complete."""
    if task.m == 1 or backend.m_best == "own":
        return bool(backend.solve(task, report))
    enumerate_best = by_blocking if backend.m_best == "blocking" else by_partitioning
    return enumerate_best(backend, task, report)


class _Unproved(Exception):
    """The back end stopped before it had proved a subproblem."""


class _SubproblemReporter(LedgerReporter):
    """Passes on what holds for the whole task too."""

    def __init__(
        self, ledger: Ledger, task: Task, outer: Reporter, seen: Shortlist, whole: bool
    ) -> None:
        super().__init__(ledger, _SUBPROBLEM, task)
        self._outer, self._seen, self._whole = outer, seen, whole

    def solutions(self, rows: ArrayLike) -> None:
        super().solutions(rows)
        self._seen.add(self._ledger.conditioned.back(rows))

    def bound(self, cost: int) -> None:
        super().bound(cost)
        if self._whole:
            self._outer.bound(self._ledger.bound + self._ledger.conditioned.shift)

    def statistics(self, counts: Statistics) -> None:
        self._outer.statistics(counts)

    def should_stop(self) -> bool:
        return self._outer.should_stop() or super().should_stop()


class _Subproblems:
    """Solves the task with functions added, below the cost of the m-th best solution seen."""

    def __init__(self, backend: Backend, task: Task, report: Reporter) -> None:
        self._backend, self._task, self._report = backend, task, report
        self._seen = Shortlist(task, report)

    def best(self, added: Functions) -> Best | None:
        if self._report.should_stop():
            raise _Unproved
        network, cutoff = self._task.network, self._seen.cutoff
        bound = cutoff if cutoff <= network.largest_total else None
        ledger = Ledger(replace(network, functions=network.functions + added, upper_bound=bound))
        if not ledger.proved:
            task = ledger.task(self._task.limits, self._task.options)
            reporter = _SubproblemReporter(ledger, task, self._report, self._seen, not len(added))
            if self._backend.solve(task, reporter):
                ledger.complete(_SUBPROBLEM)
        # Where solutions are in hand, the next may be missed by the tolerance, as the best may.
        slack = network.objective.tolerance if bound is not None and len(added) else 0
        exhausted = not ledger.full and ledger.bound + ledger.conditioned.shift >= cutoff - slack
        if not (ledger.proved or exhausted):
            raise _Unproved
        if (best := ledger.best) is None:
            return None
        values = ledger.conditioned.back(best.values)
        self._seen.add(values)
        return Best(best.cost + ledger.conditioned.shift, values)


def by_blocking(backend: Backend, task: Task, report: Reporter) -> bool:
    """Solve m times, each time with the solutions so far forbidden."""
    subproblems, blocked = _Subproblems(backend, task, report), Functions.empty()
    everything = np.arange(len(task.network.domains), dtype=np.int32)[np.newaxis]
    try:
        while len(blocked) < task.m and (best := subproblems.best(blocked)):
            row = best.values[np.newaxis]
            blocked += Functions.one_tuple_each(everything, row, default=0, cost=FORBIDDEN)
    except _Unproved:
        return False
    return True


def by_partitioning(backend: Backend, task: Task, report: Reporter) -> bool:
    """Lawler (1972): split what is left of a solution's part by the first variable to differ.

    A part fixes the variables before `first` as in `values`, and bars some values of `first`. It
    waits in the queue under its parent's cost, and is solved only if it comes to the top.
    """
    subproblems, serial = _Subproblems(backend, task, report), count()
    size = len(task.network.domains)
    queue: list[tuple[int, bool, int, int, tuple[int, ...], Values]]
    queue = [(0, True, next(serial), 0, (), np.zeros(size, np.int32))]
    listed = 0
    try:
        while queue and listed < task.m:
            cost, unsolved, _, first, barred, values = heappop(queue)
            if unsolved:
                if best := subproblems.best(_part(values[:first], barred)):
                    heappush(queue, (best.cost, False, next(serial), first, barred, best.values))
                continue
            listed += 1
            for x in range(first, size):
                others = (*(barred if x == first else ()), int(values[x]))
                heappush(queue, (cost, True, next(serial), x, others, values))
    except _Unproved:
        return False
    return True


def _part(fixed: Values, barred: tuple[int, ...]) -> Functions:
    prefix = np.arange(len(fixed), dtype=np.int32)[:, np.newaxis]
    following = np.full((len(barred), 1), len(fixed), np.int32)
    others = np.array(barred, np.int32)[:, np.newaxis]
    fixing = Functions.one_tuple_each(prefix, fixed[:, np.newaxis], default=FORBIDDEN, cost=0)
    barring = Functions.one_tuple_each(following, others, default=0, cost=FORBIDDEN)
    return fixing + barring
