"""Dividing a time limit among solvers, given how they did on like instances."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final, NamedTuple

import numpy as np

from gmfolio.portfolio.runs.table import Floats

_SPREAD: Final = 0.5
"""The scale of the log-logistic law by which a run time strays from that on a like instance."""
_ROUNDS: Final = 15
_SMALLEST_SHARE: Final = 1e-3
_INSTANT: Final = 1e-3


class Slot(NamedTuple):
    """A solver, by its column, and the time that it may take."""

    solver: int
    seconds: float


def divide_time(weights: Floats, seconds: Floats, limit: float) -> list[Slot]:
    """The slots likeliest to solve an instance drawn by `weights` from the rows of `seconds`.

    Every solver gets one, perhaps of no time. Those that solve most per second come first.
    A time-out counts only as a failure within the limit: no time is made up for it.
    """
    times = np.ascontiguousarray(seconds.T)
    # A solver with the share x of the limit succeeds with the odds `odds * x ** (1 / _SPREAD)`.
    odds = (np.minimum(limit / (times + _INSTANT), 1e6) ** (1 / _SPREAD)).astype(np.float32)
    shares = np.full(len(times), 1 / len(times))
    for _ in range(_ROUNDS):
        # At the optimum, each share is in proportion to the failures that more time would avert.
        failure = 1 / (1 + odds * (shares ** (1 / _SPREAD)).astype(np.float32)[:, np.newaxis])
        averted = (1 - failure) @ (weights * failure.prod(axis=0, dtype=np.float64)) + 1e-300
        shares = np.maximum(averted / averted.sum(), 1e-6)
    shares[shares < _SMALLEST_SHARE] = 0
    slots = (limit * shares / shares.sum())[:, np.newaxis]
    trials = np.where(slots > 0, slots, limit)
    rate = ((times <= trials) @ weights) / (np.minimum(times, trials) @ weights + _INSTANT)
    return [Slot(int(s), float(slots[s, 0])) for s in np.lexsort((-rate, slots[:, 0] == 0))]


def presolving_schedule(seconds: Floats, limit: float) -> list[Slot]:
    """Up to three short runs that together solve most of the rows within `limit`, greedily."""
    slots: list[Slot] = []
    lengths = limit / np.array([27, 9, 3, 1])
    while limit and len(slots) < 3:
        # Each run is charged an overhead, or the shortest would always win.
        rates = (seconds[:, :, np.newaxis] <= lengths).sum(axis=0) / (lengths + limit / 3)
        rates[:, lengths > limit - sum(slot.seconds for slot in slots)] = 0
        if not rates.any():
            break
        solver, length = np.unravel_index(rates.argmax(), rates.shape)
        slots.append(Slot(int(solver), float(lengths[length])))
        seconds = seconds[seconds[:, solver] > lengths[length]]
    return slots


def time_to_solve(slots: Sequence[Slot], seconds: Floats) -> float:
    """When the slots, one after another, solve an instance with these run times, if ever."""
    elapsed = 0.0
    for solver, length in slots:
        if length > 0 and seconds[solver] <= length:
            return elapsed + float(seconds[solver])
        elapsed += length
    return np.inf
