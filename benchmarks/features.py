"""The time that features take on grids of ten thousand to a million functions.

python benchmarks/features.py
"""

import time

import numpy as np

import gmfolio
from gmfolio.portfolio.features import compute_features


def grid(side, domain=4):
    cells = np.arange(side * side).reshape(side, side)
    pairs = np.concatenate(
        [np.column_stack([c[:-1].ravel(), c[1:].ravel()]) for c in (cells, cells.T)]
    )
    tables = np.random.default_rng(0).integers(0, 100, (len(pairs), domain, domain))
    return gmfolio.Network.from_costs([domain] * cells.size, [(pairs, tables)])


if __name__ == "__main__":
    for side in (71, 224, 708):
        network = grid(side)
        started = time.process_time()
        compute_features(network)
        print(f"{len(network.functions):>9,} functions: {time.process_time() - started:.3f} s")
