"""The m best solutions that one search has seen, to tighten its own cutoff."""

from __future__ import annotations

from heapq import nsmallest
from operator import itemgetter

import numpy as np
from numpy.typing import ArrayLike

from gmfolio.solve.backend import Reporter, Task


class Shortlist:
    def __init__(self, task: Task, report: Reporter) -> None:
        self._task, self._report = task, report
        self._costs: dict[bytes, int] = {}

    def add(self, rows: ArrayLike) -> None:
        """Note the solutions, and report them."""
        matrix = np.atleast_2d(np.asarray(rows, np.int32))
        self._report.solutions(matrix)
        scored = zip(matrix, self._task.network.costs(matrix), strict=True)
        self._costs.update((row.tobytes(), cost) for row, cost in scored if cost is not None)
        if len(self._costs) > self._task.m:
            self._costs = dict(nsmallest(self._task.m, self._costs.items(), key=itemgetter(1)))

    @property
    def cutoff(self) -> int:
        """Only solutions that cost less are still wanted."""
        outer = min(self._task.network.cost_ceiling, self._report.cutoff())
        return min(outer, max(self._costs.values())) if len(self._costs) == self._task.m else outer
