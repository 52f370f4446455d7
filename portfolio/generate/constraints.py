"""Clauses and linear constraints in bulk, from matrices with a row for each."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from gmfolio.portfolio.generate.graphs import Indices
from gmfolio.translate.functions import FORBIDDEN, Functions, Kind
from gmfolio.translate.network import Network

Clauses = tuple[Indices, ArrayLike, ArrayLike]
"""Scopes, the values that falsify each clause, and the weights."""


def _functions(kind: Kind, scopes: Indices, costs: Indices, tuples: Indices) -> Functions:
    steps = np.arange(len(scopes) + 1)
    return Functions(
        scope_starts=steps * scopes.shape[1],
        scopes=scopes.astype(np.int32).ravel(),
        tables=steps[:-1].astype(np.int32),
        kinds=np.full(len(scopes), kind, np.uint8),
        cost_starts=steps * costs.shape[1],
        costs=costs.ravel(),
        tuple_starts=steps * tuples.shape[1],
        tuples=tuples.astype(np.int32).ravel(),
    )


def formula(size: int, *groups: Clauses) -> Network:
    functions = Functions.empty()
    for scopes, falsifying, weights in groups:
        costs = np.zeros((len(scopes), 2), np.int64)
        costs[:, 1] = weights
        functions += _functions(Kind.SPARSE, scopes, costs, np.full(scopes.shape, falsifying))
    return Network(np.full(size, 2, np.int32), functions)


def linear(
    scopes: Indices, weights: Indices, lower: ArrayLike = -FORBIDDEN, upper: ArrayLike = FORBIDDEN
) -> Functions:
    """`weights[row, position, value]` is what that value adds to the row's sum."""
    costs = np.empty((len(scopes), 2 + weights[0].size), np.int64)
    costs[:, 0], costs[:, 1], costs[:, 2:] = lower, upper, weights.reshape(len(scopes), -1)
    return _functions(Kind.LINEAR, scopes, costs, scopes[:, :0])
