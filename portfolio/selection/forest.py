"""scikit-learn's trees as flat arrays, walked with NumPy alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmfolio.portfolio.runs.table import Floats

Nodes = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Forest:
    """Each tree's nodes in depth-first order, so that a node's left child is the next node."""

    roots: Nodes
    skips: Nodes
    """How far on the right child is; 0 at a leaf."""
    split_features: Nodes
    thresholds: NDArray[np.float32]

    def __post_init__(self) -> None:
        count = len(self.skips)
        if not count == len(self.split_features) == len(self.thresholds):
            raise ValueError("a node has no split")
        if self.skips.min() < 0 or (self.skips + np.arange(count)).max() >= count:
            raise ValueError("a node's child lies outside the forest")

    @classmethod
    def of(cls, estimators: Sequence[Any]) -> Forest:
        trees = [estimator.tree_ for estimator in estimators]
        skips = [np.maximum(tree.children_right - np.arange(tree.node_count), 0) for tree in trees]
        exact = np.concatenate([tree.threshold for tree in trees])
        # Features are compared as float32, for which a threshold rounded down splits alike.
        nearest = exact.astype(np.float32)
        return cls(
            np.cumsum([0, *(tree.node_count for tree in trees[:-1])], dtype=np.int32),
            np.concatenate(skips).astype(np.int32),
            np.concatenate([tree.feature for tree in trees]).clip(0).astype(np.int32),
            np.where(nearest > exact, np.nextafter(nearest, np.float32(-np.inf)), nearest),
        )

    def leaves(self, features: Floats) -> Nodes:
        """The node at which each row ends in each tree."""
        rows = features.astype(np.float32)
        nodes = np.tile(self.roots, len(rows))
        moving = np.flatnonzero(self.skips[nodes])
        while len(moving):
            at = nodes[moving]
            left = rows[moving // len(self.roots), self.split_features[at]] <= self.thresholds[at]
            nodes[moving] = at + np.where(left, 1, self.skips[at])
            moving = moving[self.skips[nodes[moving]] > 0]
        return nodes.reshape(len(rows), len(self.roots))
