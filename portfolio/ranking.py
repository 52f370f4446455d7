"""From a selector's schedule to the shares of time that the back ends here get."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Final

import gmfolio.models
from gmfolio.portfolio.features import FEATURE_NAMES
from gmfolio.portfolio.selection.selector import Selector
from gmfolio.solve import backends
from gmfolio.solve.backend import Backend, Task
from gmfolio.translate.errors import InputError

_SHIPPED: Final = Path(gmfolio.models.__file__).with_name("selector.npz")
_HEDGE: Final = 0.4
"""The share of time that is spread evenly over the favourites, in case the selector is wrong."""


def load_selector(path: str | os.PathLike[str] | None) -> Selector:
    """The user's selector or the shipped one, if it speaks of gmfolio's features and solvers."""
    selector, name = Selector.load(path or _SHIPPED), os.fspath(path or _SHIPPED)
    if unknown := [each for each in selector.feature_names if each not in FEATURE_NAMES]:
        cause = (
            f"the selector needs the feature {unknown[0]!r}, which this gmfolio does not compute"
        )
        raise InputError(f"{cause}; train it on runs from `gmfolio bench`", name)
    if not set(selector.solvers) & set(backends.names()):
        raise InputError(f"none of its solvers is known here: {', '.join(selector.solvers)}", name)
    return selector


def fitting(task: Task) -> list[Backend]:
    return [backend for backend in backends.installed() if backend.objection(task) is None]


def time_shares(
    selector: Selector,
    features: Mapping[str, float],
    candidates: Sequence[Backend],
    *,
    m: int,
    seconds: float,
    favourites: int = 2,
) -> dict[str, float]:
    """Each candidate's share of `seconds`, in running order; those with none come last.

    Back ends that the selector has not seen rank below all that it has.
    """
    if not (names := [backend.name for backend in candidates]):
        return {}
    # The runs that it learnt from say nothing of longer limits.
    horizon = min(seconds, selector.cutoff)
    slots = selector.schedule(features, names, horizon)
    shares = {name: slot / horizon for name, slot in slots.items()} or dict.fromkeys(names[:1], 1.0)
    shares |= {name: 0.0 for name in names if name not in shares}
    hedged = sorted(shares, key=shares.__getitem__, reverse=True)[:favourites]
    shares = _blended(shares, hedged, _HEDGE)
    # The runs were for one solution. For m, most back ends solve m times over.
    if m > 1 and (listers := [each.name for each in candidates if each.m_best == "own"]):
        shares = dict.fromkeys(listers, 0.0) | _blended(shares, listers, 0.5)
    return dict(sorted(shares.items(), key=lambda item: item[1] == 0))


def _blended(shares: Mapping[str, float], some: Sequence[str], weight: float) -> dict[str, float]:
    return {
        name: (1 - weight) * share + weight * (name in some) / len(some)
        for name, share in shares.items()
    }
