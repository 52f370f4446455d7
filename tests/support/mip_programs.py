"""Stand-ins for the programs of CPLEX and Gurobi, which cannot be installed without a licence.

Each speaks as its program does, and has the maker's Python package do the work and write the files.
"""

import sys
from pathlib import Path


def install(name, folder, script=None):
    """Put the program in `folder`: the stand-in of that name, or a shell script."""
    path = Path(folder, name)
    script = script or f'exec "{sys.executable}" -P "{__file__}" {name} "$@"'
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)


def cplex():
    import cplex

    model = cplex.Cplex()
    for line in sys.stdin:
        print("CPLEX> ", end="")
        try:
            _obey(model, *line.split())
        except cplex.exceptions.CplexSolverError as error:
            print(error)


def _obey(model, verb, *words):
    if verb == "read":
        (model.MIP_starts if words[0].endswith(".mst") else model).read(words[0])
    elif verb == "set":
        parameter = model.parameters
        for word in words[:-1]:
            parameter = getattr(parameter, word)
        parameter.set(parameter.type()({"n": 0, "y": 1}.get(words[-1], words[-1])))
    elif verb == "mipopt":
        model.solve()
        _summarise(model.solution)
    elif verb == "write":
        model.solution.write(words[0])
    else:
        assert verb == "quit"


def _summarise(solution):
    status = solution.get_status_string().capitalize()
    if not solution.is_primal_feasible():
        print(f"\nMIP - {status}.")
        return
    value, bound = solution.get_objective_value(), solution.MIP.get_best_objective()
    print(f"\nMIP - {status}:  Objective = {value:17.10e}")
    if solution.get_status() != solution.status.MIP_optimal:
        print(f"Current MIP best bound = {bound:17.10e} (gap = {value - bound:g}, 0.00%)")


def gurobi_cl(*arguments):
    import gurobipy

    if not arguments:
        return
    settings = dict(argument.split("=") for argument in arguments[:-1])
    try:
        model = gurobipy.read(arguments[-1])
        if start := settings.pop("InputFile", None):
            model.read(start)
        for name, value in settings.items():
            model.setParam(name, model.getParamInfo(name)[1](value))
        model.optimize()
    except gurobipy.GurobiError as error:
        print(f"Error {error.errno}: {error}")
        sys.exit(1)


if __name__ == "__main__":
    {"cplex": cplex, "gurobi_cl": gurobi_cl}[sys.argv[1]](*sys.argv[2:])
