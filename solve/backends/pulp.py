"""Either 0/1 encoding through PuLP, 3.3 or 4: CBC, or CPLEX, Gurobi or SCIP where installed."""

from __future__ import annotations

import math
import signal
import warnings
from functools import partial
from typing import Any, Final

import numpy as np

from gmfolio.solve.backend import Backend, Library, Reporter, Task
from gmfolio.solve.floating import FloatObjective, declines_matrix
from gmfolio.solve.options import Option
from gmfolio.translate.encoding import Encoding
from gmfolio.translate.errors import Failure, Refusal
from gmfolio.translate.matrix import to_matrix

_BYTES_PER_ENTRY: Final = 250
# PuLP's classes for each solver, in order of preference.
_CLASSES: Final = {
    "cbc": ("PULP_CBC_CMD", "COIN_CMD"),
    "cplex": ("CPLEX_CMD", "CPLEX_PY"),
    "gurobi": ("GUROBI_CMD", "GUROBI"),
    "scip": ("SCIP_CMD", "SCIP_PY"),
}


def _solver(task: Task, seconds: float, preprocess: bool = False) -> Any:
    import pulp

    name = task.options["solver"]
    settings: dict[str, Any] = {"msg": False, "gapRel": 0}
    if math.isfinite(seconds):
        settings["timeLimit"] = seconds
    if name == "cbc":
        # To CBC a seed of 0 means the time of day.
        seed = task.limits.seed % (2**31 - 1) + 1
        options = [f"randomCbcSeed {seed}", *([] if preprocess else ["preprocess off"])]
        settings |= {"gapAbs": 0, "options": options}
    elif name != "scip":
        settings["threads"] = task.limits.cores
    for maker in filter(None, (getattr(pulp, kind, None) for kind in _CLASSES[name])):
        if maker(msg=False).available():
            return maker(**settings, warmStart=task.start is not None and name != "scip")
    hint = ": pip install 'pulp[cbc]'" if name == "cbc" else ""
    raise Refusal(f"PuLP finds no {name}{hint}")


def _verdict(problem: Any, answer: Any) -> str:
    """One of "optimal", "feasible", "infeasible" and "unknown"."""
    if not hasattr(answer, "has_solution"):
        # PuLP 3 says "Optimal" in `status` even after a time limit.
        if problem.sol_status in (1, 2):
            return "optimal" if problem.sol_status == 1 else "feasible"
        return "infeasible" if problem.status == -1 else "unknown"
    status = answer.status.name.lower()
    if answer.has_solution:
        return "optimal" if status == "optimal" else "feasible"
    return "infeasible" if status == "infeasible" else "unknown"


def _search(problem: Any, task: Task, spare: float) -> str:
    """The preprocessing of CBC 2.10 can cut off the optimum of even a tiny model.

    Without it, CBC crashes where the bounds alone show that there is no solution.
    """
    import pulp

    def verdict(preprocess: bool) -> str:
        seconds = max(task.limits.seconds_left - spare, 0.01)
        return _verdict(problem, problem.solve(_solver(task, seconds, preprocess)))

    try:
        return verdict(preprocess=False)
    except pulp.PulpSolverError:
        if task.options["solver"] != "cbc" or verdict(preprocess=True) != "infeasible":
            raise
        return "infeasible"


def _solve(encoding: Encoding, task: Task, report: Reporter) -> None:
    import pulp

    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        _solver(task, math.inf)
        matrix = to_matrix(task.network, encoding)
        objective = FloatObjective.of(matrix.costs, matrix.offset, task.network)
        problem, columns = matrix.to_pulp()
        if objective.unit != 1:
            problem.setObjective(pulp.lpDot(objective.costs.tolist(), columns))
        if task.start is not None:
            for column, value in zip(columns, matrix.point(task.start).tolist(), strict=True):
                column.setInitialValue(value)
        # The solver gives its solution only at the end, so it must end before the deadline.
        spare = min(0.2 * task.limits.seconds_left, 0.5)
        verdict = _search(problem, task, spare)
    if verdict in ("optimal", "feasible"):
        # PuLP 3 takes the columns that a full disk cut from CBC's file for zeros.
        from_file = task.options["solver"] == "cbc" and pulp.__version__ < "4"
        # It adds a column of its own to a problem without an objective, and reads none for it.
        written = (column for column in problem.variables() if column.name != "__dummy")
        if from_file and any(column.dj is None for column in written):
            raise Failure("its solution file is cut short; is the temporary folder full?")
        point = np.rint([column.varValue or 0 for column in columns])
        report.solutions(matrix.values(point))
    # When its time runs out in preprocessing, CBC says "infeasible".
    if task.limits.seconds_left > spare:
        if verdict == "optimal":
            report.bound(objective.bound(float(objective.costs @ point)))
        elif verdict == "infeasible":
            report.bound(task.network.cost_ceiling)


def _backend(encoding: Encoding) -> Backend:
    return Backend(
        f"pulp-{encoding}",
        f"CBC, CPLEX, Gurobi or SCIP through PuLP, on the {encoding} encoding",
        partial(_solve, encoding),
        partial(declines_matrix, encoding, _BYTES_PER_ENTRY),
        options=(Option("solver", str, "cbc", "What PuLP calls.", choices=tuple(_CLASSES)),),
        needs=(Library("pulp", "pulp"),),
        stop_signal=signal.SIGINT,
    )


BACKENDS: Final = (_backend("direct"), _backend("tuple"))
