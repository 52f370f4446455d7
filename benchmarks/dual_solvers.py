"""The CPU time of `mplp` and `highs-cycles`, beside toulbar2 with virtual arc consistency.

    python benchmarks/dual_solvers.py FILE_OR_FOLDER... [--limit 10] [--only mplp]

Each figure is for a whole `gmfolio solve` command and its children. A solver that declines a model
shows "-", and one that has no proof within the limit, which is wall time, shows "open".
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from gmfolio.translate.formats import format_of

COLUMNS = {
    "mplp": ["mplp"],
    "cycles": ["highs-cycles"],
    "cycles-simplex": ["highs-cycles", "--set", "lp=simplex"],
    "toulbar2-vac": ["toulbar2-vac"],
}


def measure(model, solver, limit):
    command = [sys.executable, "-m", "gmfolio", "solve", str(model), "--json", "--cores", "1"]
    before = sum(os.times()[2:4])
    run = subprocess.run(
        [*command, "--time-limit", str(limit), "--solver", *solver], capture_output=True
    )
    if run.returncode:
        return "-" if run.returncode == 2 else "failed"
    proved = json.loads(run.stdout)["status"] in ("optimal", "infeasible")
    return f"{sum(os.times()[2:4]) - before:.2f}" if proved else "open"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--only", nargs="+", choices=COLUMNS, default=list(COLUMNS))
    arguments = parser.parse_args()
    print(f"{'CPU seconds':32}", *(f"{name:>14}" for name in arguments.only))
    for path in arguments.paths:
        for model in sorted(filter(format_of, path.iterdir())) if path.is_dir() else [path]:
            cells = (measure(model, COLUMNS[name], arguments.limit) for name in arguments.only)
            print(f"{model.name:32}", *(f"{cell:>14}" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
