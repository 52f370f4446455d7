"""What the selector knows of a model: the 20 features of Hurley et al. (2016), section 5.1.

Counts stand in for the paper's file size and two timings, so that a choice can be repeated.
Stores and selectors know features by name: to add one, give it a new name here, and never change
what an existing name means.
"""

from __future__ import annotations

from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from gmfolio.portfolio import _features
from gmfolio.translate.network import Network
from gmfolio.translate.reformulation import condition

_DESCENT_BUDGET: Final = 4_000_000
_STATISTICS: Final = ("mean", "deviation", "variation", "min", "max")
_ARITY_SHARES: Final = ("unary_share", "binary_share", "ternary_share", "wider_share")

FEATURE_NAMES: Final = (
    "table_entries",
    "read_work",
    "initial_upper_bound",
    "upper_bound_work",
    "variables",
    "functions",
    *_ARITY_SHARES,
    *(f"domain_{statistic}" for statistic in _STATISTICS),
    *(f"arity_{statistic}" for statistic in _STATISTICS),
)


def compute_features(network: Network) -> dict[str, float]:
    """The features of the network that is left once evidence is applied.

    `initial_upper_bound` is a cost on the file's scale, and -1 if a brief search found none.
    """
    network = condition(network).network
    functions = network.functions
    values, work = _features.descend(network, _DESCENT_BUDGET)
    cost = network.cost(values)
    arities = functions.arities
    counts = np.bincount(np.minimum(arities, 4), minlength=5)
    found = (
        np.diff(functions.cost_starts)[functions.tables].sum(),
        len(functions.scopes) + len(functions.costs) + len(functions.tuples),
        -1 if cost is None else cost / network.objective.scale,
        work,
        len(network.domains),
        len(functions),
        *counts[1:] / max(len(functions), 1),
        *_statistics(network.domains),
        *_statistics(arities),
    )
    return dict(zip(FEATURE_NAMES, map(float, found), strict=True))


def _statistics(sizes: NDArray[np.integer[Any]]) -> tuple[float, ...]:
    if not sizes.any():
        return (0.0,) * len(_STATISTICS)
    mean, deviation = float(sizes.mean()), float(sizes.std())
    return mean, deviation, deviation / mean, float(sizes.min()), float(sizes.max())
