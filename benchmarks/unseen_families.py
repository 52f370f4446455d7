"""Real solves with families left out: the figure that `evaluate --folds families` estimates.

    python benchmarks/unseen_families.py FOLDER --out times.jsonl

FOLDER has the instances of data/runs.jsonl. Each is solved on one core within the runs' cutoff, by
a selector trained without its family, and set beside the stored runs. As there, reading is not
timed. Use the machine that made those runs. Run it again to resume.
"""

import argparse
import json
from functools import cache
from pathlib import Path

import numpy as np

import gmfolio
from gmfolio.portfolio.benchmarking.instances import find_instances
from gmfolio.portfolio.runs.loading import load_runs
from gmfolio.portfolio.runs.store import read_store
from gmfolio.portfolio.selection.training import train_on

RUNS = Path(__file__).parents[1] / "data" / "runs.jsonl"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    table, store = load_runs(RUNS), read_store(RUNS)
    folds = table.family_folds()
    fold_of = dict(zip(table.instances, folds, strict=True))
    selector = cache(lambda fold: train_on(table.rows(folds != fold), "forest", 0).selector)
    arguments.out.touch()
    runs = {run["name"]: run for run in map(json.loads, arguments.out.read_text().splitlines())}
    for instance in find_instances([arguments.folder]):
        if (record := store.instances.get(instance.digest())) and record.name not in runs:
            result = gmfolio.optimize(
                instance.network(),
                selector=selector(fold_of[record.name]),
                time_limit=table.cutoff,
                memory_limit=store.settings.memory_limit,
                cores=1,
            )
            kept = ("status", "seconds", "bound", "proved_by", "solver_seconds", "notes")
            runs[record.name] = {"name": record.name} | {key: getattr(result, key) for key in kept}
            with arguments.out.open("a") as out:
                out.write(json.dumps(runs[record.name]) + "\n")

    table = table.rows(np.isin(table.instances, list(runs))).ranked()
    solves = [runs[name] for name in table.instances]
    rows = {
        "virtual best": table.seconds.min(axis=1),
        "auto": np.array([run["seconds"] if run["proved_by"] else np.inf for run in solves]),
        table.solvers[0]: table.seconds[:, 0],
    }
    virtual, _, single = (table.par10(times).mean() for times in rows.values())
    for name, times in rows.items():
        par10, proved = table.par10(times).mean(), (times <= table.cutoff).sum()
        closed = (single - par10) / (single - virtual)
        print(
            f"{name:14} {proved} of {len(table)} proved, PAR10 {par10:.2f}, {closed:.1%} of the gap"
        )


if __name__ == "__main__":
    main()
