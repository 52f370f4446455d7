"""`gmfolio train`."""

from pathlib import Path
from typing import Annotated

import typer

import gmfolio
from gmfolio.cli import flags, learning_flags
from gmfolio.translate.errors import InputError


def command(
    runs: learning_flags.Runs,
    out: Annotated[str, typer.Option(metavar="SELECTOR", help="The file to write (.npz).")],
    method: learning_flags.Method = "forest",
    cutoff: learning_flags.Cutoff = None,
    solvers: learning_flags.Solvers = None,
    seed: flags.Seed = 0,
) -> None:
    """Train a selector for `solve --selector` on measured runs.

    Example: gmfolio train runs.jsonl --out selector.npz
    """
    if Path(out).resolve() == Path(runs).resolve():
        raise InputError("the selector would overwrite the runs; give --out another name")
    selector = gmfolio.train(
        runs, method=method, cutoff=cutoff, solvers=learning_flags.names(solvers), seed=seed
    )
    selector.save(out)
    print(*selector.notes, f"Wrote {out}.", sep="\n")
