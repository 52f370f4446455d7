"""Back ends in turn on one model, each starting from the best that the others have found."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from itertools import count
from typing import Final

from gmfolio.portfolio.features import compute_features
from gmfolio.portfolio.ranking import fitting, time_shares
from gmfolio.portfolio.selection.selector import Selector
from gmfolio.solve.ledger import Ledger
from gmfolio.solve.limits import Limits
from gmfolio.solve.run import run_backend
from gmfolio.translate.errors import Failure, Refusal

_GROWTH: Final = 4
_SHORTEST_SLOT: Final = 0.05
_PRESOLVE_SHARE: Final = 0.2


class Relay:
    """Rounds of the selector's schedule, each longer than the last and with one more favourite."""

    def __init__(self, ledger: Ledger, limits: Limits, selector: Selector) -> None:
        self._ledger, self._limits, self._selector = ledger, limits, selector
        self._candidates = {each.name: each for each in fitting(ledger.task(limits))}
        self._endings: dict[str, str] = {}
        """The messages of the back ends that have dropped out, by how they ended."""

    def run(self) -> None:
        latest = time.monotonic() + _PRESOLVE_SHARE * self._limits.seconds_left
        for solver, seconds in self._selector.presolve:
            if (name := self._selector.solvers[solver]) in self._candidates:
                self._give(name, min(seconds, latest - time.monotonic()))
        if self._open():
            self._rounds()
        self._conclude()

    def _open(self) -> bool:
        return bool(self._candidates and self._limits.seconds_left and not self._ledger.proved)

    def _rounds(self) -> None:
        features = compute_features(self._ledger.network)
        length = self._selector.cutoff
        for favourites in count(2):
            left = self._limits.seconds_left
            if not (left and self._open()):
                return
            # Runs start afresh in each round, so none is followed by a shorter one.
            seconds = left if left < (1 + _GROWTH) * length else length
            shares = time_shares(
                self._selector,
                features,
                list(self._candidates.values()),
                m=self._ledger.m,
                seconds=seconds,
                favourites=favourites,
            )
            self._round(shares, seconds)
            length *= _GROWTH

    def _round(self, shares: dict[str, float], seconds: float) -> None:
        """Time that a back end leaves goes to those after it."""
        end, least = time.monotonic() + seconds, min(_SHORTEST_SLOT / seconds, max(shares.values()))
        queue = [(name, share) for name, share in shares.items() if share >= least]
        for place, (name, share) in enumerate(queue):
            rest = sum(share for _, share in queue[place:])
            alone = len(self._candidates) == 1
            self._give(name, math.inf if alone else (end - time.monotonic()) * share / rest)

    def _give(self, name: str, seconds: float) -> None:
        if seconds <= 0 or not self._open():
            return
        deadline = min(time.monotonic() + seconds, self._limits.deadline)
        limits = replace(self._limits, deadline=deadline)
        outcome = run_backend(self._candidates[name], self._ledger, limits)
        if outcome.ending != "stopped":
            # It would end in the same way again.
            del self._candidates[name]
            self._endings[outcome.ending] = outcome.message
        if outcome.ending in ("failed", "memory limit"):
            self._ledger.notes.append(outcome.message)

    def _conclude(self) -> None:
        ledger, endings = self._ledger, self._endings
        if ledger.proved or self._candidates:
            ledger.stopped = None if ledger.proved else "time limit"
        elif "memory limit" in endings:
            ledger.stopped = "memory limit"
        elif ledger.best_cost is not None or "finished" in endings:
            ledger.stopped = None
        elif "failed" in endings:
            raise Failure(f"no solver is left to try; {endings['failed']}")
        else:
            reason = endings.get("declined", "`gmfolio info` gives each one's reason")
            raise Refusal(f"no installed solver can take this model; {reason}")
