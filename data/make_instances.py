"""Write the generated instances that the shipped selector was trained on.

    python data/make_instances.py instances

Each range of sizes spans the point where the solvers begin to need seconds. A family that imitates
a public one goes in its folder, so that `evaluate --folds families` leaves both out together.
"""

import sys
from pathlib import Path

import numpy as np

import gmfolio
from gmfolio.portfolio.generate.catalogue import FAMILIES

# family: (hardness, smallest size, largest size, count), ...
RANGES = {
    "tree": [(0.5, 10_000, 30_000, 2)],
    "grid": [(0.8, 10_000, 90_000, 3)],
    "submodular": [(0.8, 20_000, 100_000, 3)],
    "ising": [(0.5, 700, 5000, 10)],
    "boltzmann": [(0.5, 55, 85, 5)],
    "cube": [(0.3, 300, 1100, 8)],
    "social": [(0.8, 1200, 5000, 6)],
    "potts": [(0.8, 1000, 6000, 10)],
    "stereo": [(0.8, 700, 3000, 8)],
    "object-detection": [(0.8, 16, 27, 8), (0.15, 70, 130, 2)],
    "deconvolution": [(1, 5000, 40_000, 3)],
    "side-chain": [(0.8, 60, 95, 5), (0.15, 300, 700, 4)],
    "protein-design": [(0.8, 18, 28, 6), (0.15, 44, 80, 3)],
    "bayes-grid": [(0.8, 2000, 4500, 6)],
    "noisy-or": [(0.8, 180, 300, 6), (0.15, 700, 1500, 4)],
    "coding": [(0.7, 90, 130, 5), (0.3, 300, 1000, 3)],
    "pedigree": [(0.8, 25, 45, 5), (0.15, 200, 400, 4)],
    "max-csp": [(0.15, 60, 90, 4), (0.8, 22, 30, 3)],
    "colouring": [(0.15, 150, 230, 6), (0.05, 200, 350, 2), (0.8, 40, 55, 3)],
    "frequency": [(0.6, 22, 32, 6)],
    "warehouse": [(0.6, 70, 150, 7)],
    "satellite": [(0.8, 150, 350, 10), (0.4, 500, 1500, 3)],
    "latin-square": [(0.6, 8, 13, 8)],
    "timetable": [(0.8, 45, 68, 5), (0.15, 220, 500, 4)],
    "layout": [(0.4, 10, 13, 4)],
    "clique": [(0.5, 85, 125, 5)],
    "auction": [(0.8, 2000, 5000, 6), (1, 500, 1200, 3)],
    "max-cut": [(0.15, 100, 170, 6), (0.8, 42, 56, 3)],
    "maxsat": [(0.15, 65, 90, 4), (0.8, 38, 50, 3)],
    "set-covering": [(0.15, 120, 200, 8), (0.8, 45, 70, 3)],
    "circuit": [(0.8, 150, 700, 10)],
    "packages": [(0.5, 280, 500, 7), (0.15, 300, 700, 3)],
    "dominating-set": [(0.8, 150, 330, 7), (0.15, 2000, 6000, 4)],
    "clustering": [(0.7, 22, 36, 6), (0.15, 45, 75, 4)],
    "min-ones": [(0.8, 100, 220, 8), (0.15, 450, 800, 3)],
    "signed-network": [(0.5, 200, 900, 7)],
    "texture": [(0.6, 600, 10_000, 7)],
    "map-labelling": [(0.95, 300, 2000, 6)],
    "matching": [(0.3, 50, 120, 6)],
    "knapsack": [(0.5, 20, 70, 6)],
    "assignment": [(0.5, 15, 50, 6)],
    "crew": [(0.3, 150, 320, 6)],
}
FOLDERS = {
    "ising": "ising-grid",
    "cube": "ising-grid",
    "boltzmann": "dbn",
    "social": "relational",
    "potts": "segmentation",
    "noisy-or": "promedas",
    "pedigree": "linkage",
    "colouring": "graph-colouring",
    "frequency": "celar",
    "satellite": "spot5",
    "clique": "max-clique",
    "maxsat": "random-wpms",
    "min-ones": "max-one",
}


def main(top):
    for family, ranges in RANGES.items():
        folder = Path(top, FOLDERS.get(family, family))
        folder.mkdir(parents=True, exist_ok=True)
        for hardness, smallest, largest, count in ranges:
            for seed, size in enumerate(np.geomspace(smallest, largest, count)):
                network = gmfolio.generate(family, size=round(size), hardness=hardness, seed=seed)
                gmfolio.write(network, folder / f"{network.name}.{FAMILIES[family].format}")


if __name__ == "__main__":
    main(sys.argv[1])
