"""Other tools write seeded random integer programs, in each flavour of LP and MPS that they have.

    python -m support.exporters TOOL FOLDER FIRST_SEED END_SEED

Each tool runs in a process of its own, since some of their libraries clash. A file is called
SEED-FLAVOUR.lp or .mps.
"""

import math
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from support.programs import Program

_PLAIN = [f"v{i}" for i in range(9)]
_KEYWORDS = ["bin", "gen", "end", "max", "min", "st", "free", "int", "bound", "sos", "semi", "e1"]
_MARKS = ["x[1,2]", "x[a-b]", "t[9:30]", "2nd", "1_2", "a.b", "c/d", "a*b", "$x", "x#1", "n(3)"]
_MARKS += ["a b", "A-", "é", "RHS", "x^y", "a_name_of_well_over_eight_letters"]
_BOUNDS = [(0, 1)] * 6 + [(-2, 1), (0, 3), (3, 5), (2, 2), (0, 0), (-3, -1), (-1, 0)]
_UNITS = [1, 1, Fraction(1, 10), Fraction(7, 20), Fraction(1, 8), Fraction(1, 3), Fraction(1, 7)]


def exported_program(tool, seed):
    """The program, and looser bounds for some columns, whose own the tool is given as rows."""
    rng = random.Random(seed)
    names = rng.sample(rng.choice([_PLAIN, _KEYWORDS, _MARKS]), rng.randint(1, 6))
    bounds = {name: rng.choice(_BOUNDS) for name in names}
    witness = {name: rng.randint(*bounds[name]) for name in names}
    units = [unit for unit in _UNITS if tool not in _PRINT_FEW_DIGITS or 1000 * unit % 1 == 0]

    def terms(share):
        unit = rng.choice(units)
        return {name: rng.randint(-4, 6) * unit for name in names if rng.random() < share}, unit

    def row():
        own, unit = terms(rng.choice([0, 0.5, 0.5, 0.8, 0.8]))
        middle = sum(c * witness[name] for name, c in own.items())
        lower = rng.choice([-math.inf, middle, middle, middle - 3 * unit])
        uppers = [middle, middle + unit * Fraction(5, 2)] + [math.inf] * math.isfinite(lower)
        return own, lower, rng.choice(uppers)

    costs, unit = terms(rng.choice([0, 0.7, 0.7, 1]))
    pairs = [tuple(rng.choices(names, k=2)) for _ in range(rng.choice([0, 0, 3]))]
    products = {pair: rng.randint(-5, 5) * unit for pair in pairs if tool in _QUADRATIC}
    rows = [row() for _ in range(rng.randint(0, 4))]
    constant = rng.choice([0, 7, -Fraction(5, 2)])
    program = Program(bounds, costs, rows, products, constant, rng.random() < 0.4)
    if tool in _ONLY_MINIMISE:
        program = replace(program, maximize=False)
    if tool in _NO_CONSTANT:
        program = replace(program, constant=0)
    loose = {
        name: rng.choice([(-math.inf, math.inf), (min(lower, 0), math.inf), (-math.inf, upper)])
        for name, (lower, upper) in bounds.items()
        if rng.random() < 0.2
    }
    return program, loose


class Stated:
    """A program in doubles, with columns by number."""

    def __init__(self, program, loose):
        self.names = list(program.bounds)
        self.maximize, self.constant = program.maximize, float(program.constant)
        self.bounds = list((program.bounds | loose).values())
        self.costs = self._numbered(program.costs)
        self.products = [
            (*map(self.names.index, pair), float(c)) for pair, c in program.products.items()
        ]
        rows = program.rows + [({name: 1}, *program.bounds[name]) for name in loose]
        titles = ["limit", "1st_rule", "cap[2,b]", "bounds", *(f"c{r}" for r in range(len(rows)))]
        self.rows = [
            (title, self._numbered(terms), float(lower), float(upper))
            for title, (terms, lower, upper) in zip(titles, rows, strict=False)
        ]

    def _numbered(self, terms):
        return [(self.names.index(name), float(c)) for name, c in terms.items()]

    def columns(self):
        return zip(self.names, self.bounds, strict=True)

    def one_sided_rows(self):
        """Each as a name, terms, one of <=, >= and ==, and a side."""
        for name, terms, lower, upper in self.rows:
            sides = {"==": lower} if lower == upper else {">=": lower, "<=": upper}
            for i, (relation, side) in enumerate(sides.items()):
                if math.isfinite(side):
                    yield name + "_" * i, terms, relation, side


def _linear(terms, x, zero=0):
    return sum((c * x[i] for i, c in terms), zero)


def _objective(model, x, zero=0):
    products = sum((c * x[i] * x[j] for i, j, c in model.products), zero)
    return _linear(model.costs, x, zero) + products + model.constant


def _related(left, relation, side):
    return left == side if relation == "==" else left <= side if relation == "<=" else left >= side


def _pulp(model, stem):
    import pulp

    problem = pulp.LpProblem("model", pulp.LpMaximize if model.maximize else pulp.LpMinimize)
    x = [
        problem.add_variable(name, *(b if math.isfinite(b) else None for b in own), "Integer")
        for name, own in model.columns()
    ]
    # PuLP writes no constant, so its users put one on a fixed column.
    one = problem.add_variable("one", 1, 1)
    problem += pulp.LpAffineExpression(
        [*((x[i], c) for i, c in model.costs), (one, model.constant)]
    )
    for name, terms, relation, side in model.one_sided_rows():
        left = pulp.LpAffineExpression([(x[i], c) for i, c in terms])
        problem += _related(left, relation, side), name
    problem.writeLP(f"{stem}-plain.lp")
    problem.writeMPS(f"{stem}-plain.mps")
    problem.writeMPS(f"{stem}-renamed.mps", rename=True)
    problem.writeMPS(f"{stem}-sense.mps", with_objsense=True)


def _gurobi(model, stem):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as problem:
        x = [
            problem.addVar(*own, vtype="B" if own == (0, 1) else "I", name=name)
            for name, own in model.columns()
        ]
        problem.setObjective(_objective(model, x, gurobipy.LinExpr()), -1 if model.maximize else 1)
        for r, (name, terms, lower, upper) in enumerate(model.rows):
            left = _linear(terms, x, gurobipy.LinExpr())
            if -math.inf < lower < upper < math.inf:
                problem.addRange(left, lower, upper, name)
                continue
            sense = "=" if lower == upper else "<" if lower == -math.inf else ">"
            added = problem.addLConstr(left, sense, upper if sense == "<" else lower, name)
            added.Lazy = [0, 2, 0, 1, 3][r % 5]
        for flavour in ("plain.lp", "plain.mps", "renamed.rlp", "renamed.rew"):
            problem.write(f"{stem}-{flavour}")
    Path(f"{stem}-renamed.rlp").rename(f"{stem}-renamed.lp")
    Path(f"{stem}-renamed.rew").rename(f"{stem}-renamed.mps")


def _cplex(model, stem):
    import cplex

    with cplex.Cplex() as problem:
        for stream in ("log", "results", "warning"):
            getattr(problem, f"set_{stream}_stream")(None)
        for name, (lower, upper) in model.columns():
            kind = "B" if (lower, upper) == (0, 1) else "I"
            problem.variables.add(
                lb=[max(lower, -1e20)], ub=[min(upper, 1e20)], types=kind, names=[name]
            )
        objective = problem.objective
        objective.set_sense(-1 if model.maximize else 1)
        objective.set_offset(model.constant)
        for i, c in model.costs:
            objective.set_linear(i, c)
        for i, j, c in model.products:
            before = objective.get_quadratic_coefficients(i, j)
            objective.set_quadratic_coefficients(i, j, before + (2 * c if i == j else c))
        for r, (name, terms, lower, upper) in enumerate(model.rows):
            left = [[[i for i, _ in terms], [c for _, c in terms]]]
            sense = "L" if lower == -math.inf else "G" if upper == math.inf else "R"
            sense = "E" if lower == upper else sense
            side = [upper if sense == "L" else lower]
            if r == 1 and sense != "R" and terms:
                problem.linear_constraints.advanced.add_lazy_constraints(left, sense, side, [name])
            else:
                width = [upper - lower if sense == "R" else 0.0]
                problem.linear_constraints.add(left, sense, side, width, [name])
        problem.write(f"{stem}-plain.lp")
        problem.write(f"{stem}-ascii.lp", "alp")
        problem.write(f"{stem}-renamed.lp", "rlp")
        # It writes a maximisation to MPS as another problem, with the costs negated.
        if not model.maximize:
            problem.write(f"{stem}-plain.mps")
            problem.write(f"{stem}-renamed.mps", "rew")


def _ortools(model, stem):
    from ortools.linear_solver import pywraplp
    from ortools.linear_solver.python import model_builder

    solver = pywraplp.Solver.CreateSolver("SAT")
    x = [solver.IntVar(*own, name) for name, own in model.columns()]
    for name, terms, lower, upper in model.rows:
        row = solver.RowConstraint(lower, upper, name)
        for i, c in terms:
            row.SetCoefficient(x[i], c)
    for i, c in model.costs:
        solver.Objective().SetCoefficient(x[i], c)
    solver.Objective().SetOffset(model.constant)
    solver.Objective().SetOptimizationDirection(model.maximize)

    builder = model_builder.Model()
    x = [builder.new_int_var(*own, name) for name, own in model.columns()]
    for name, terms, lower, upper in model.rows:
        builder.add_linear_constraint(_linear(terms, x), lower, upper, name)
    (builder.maximize if model.maximize else builder.minimize)(_objective(model, x))

    texts = {
        "plain.lp": solver.ExportModelAsLpFormat(False),
        "renamed.lp": solver.ExportModelAsLpFormat(True),
        "plain.mps": solver.ExportModelAsMpsFormat(False, False),
        "renamed.mps": solver.ExportModelAsMpsFormat(True, True),
        "builder.lp": builder.export_to_lp_string(),
        "builder.mps": builder.export_to_mps_string(),
    }
    for flavour, text in texts.items():
        Path(f"{stem}-{flavour}").write_text(text, "utf-8")


def _dimod(model, stem):
    import dimod

    problem = dimod.ConstrainedQuadraticModel()
    # Its writer refuses most awkward names.
    names = [name if name.isascii() and name.isalpha() else None for name in model.names]
    x = []
    for i, (lower, upper) in enumerate(model.bounds):
        name = names[i] if names[i] and names[i][0] not in "eE" else f"x{i}"
        if (lower, upper) == (0, 1):
            x.append(dimod.Binary(name))
            problem.add_variable("BINARY", name)
        else:
            own = {"lower_bound": max(lower, -1000), "upper_bound": min(upper, 1000)}
            x.append(dimod.Integer(name, **own))
            problem.add_variable("INTEGER", name, **own)
    problem.set_objective(_objective(model, x, dimod.QuadraticModel()))
    for r, (_, terms, relation, side) in enumerate(model.one_sided_rows()):
        left = _linear(terms, x, dimod.QuadraticModel())
        problem.add_constraint(_related(left, relation, side), label=f"r{r}")
    Path(f"{stem}-plain.lp").write_text(dimod.lp.dumps(problem), "utf-8")


def _highs(model, stem):
    import highspy
    import numpy as np

    problem = highspy.Highs()
    problem.silent()
    x = [problem.addIntegral(*own, name=name) for name, own in model.columns()]
    for i, c in model.costs:
        problem.changeColCost(i, c)
    problem.changeObjectiveOffset(model.constant)
    if model.maximize:
        problem.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for r, (name, terms, lower, upper) in enumerate(model.rows):
        problem.addRow(lower, upper, len(terms), [i for i, _ in terms], [c for _, c in terms])
        problem.passRowName(r, name)
    triangle = np.zeros((len(x), len(x)))
    for i, j, c in model.products:
        triangle[min(i, j), max(i, j)] += 2 * c if i == j else c
    columns, rows = triangle.nonzero()
    if len(rows):
        starts = np.searchsorted(columns, range(len(x)))
        problem.passHessian(len(x), len(rows), 1, starts, rows, triangle[columns, rows])
    problem.writeModel(f"{stem}-plain.lp")
    problem.writeModel(f"{stem}-plain.mps")


def _scip(model, stem):
    import pyscipopt

    def side(number):
        return number if math.isfinite(number) else None

    problem = pyscipopt.Model()
    problem.hideOutput()
    x = [
        problem.addVar(name, "B" if own == (0, 1) else "I", *map(side, own))
        for name, own in model.columns()
    ]
    sense = "maximize" if model.maximize else "minimize"
    problem.setObjective(_objective(model, x, pyscipopt.Expr()), sense)
    for name, terms, lower, upper in model.rows:
        left = _linear(terms, x, pyscipopt.Expr())
        problem.addCons(pyscipopt.scip.ExprCons(left, side(lower), side(upper)), name)
    for suffix in ("lp", "mps"):
        problem.writeProblem(f"{stem}-renamed.{suffix}", genericnames=True, verbose=False)
        # SCIP writes a name with a space as it is, and nothing can read that.
        if suffix == "mps" or not any(" " in name for name in model.names):
            problem.writeProblem(f"{stem}-plain.{suffix}", verbose=False)


def _source_for_programs(model, stem):
    """Free MPS with no more than glpsol and cbc both read."""
    names = [name.replace(" ", "_").replace("$", "S").replace("é", "E") for name in model.names]
    lines = ["NAME model FREE", "ROWS", " N cost"]
    lines += [f" {'L' if row[2] == -math.inf else 'G'} {row[0]}" for row in model.rows]
    lines += ["COLUMNS", " M 'MARKER' 'INTORG'"]
    for i, name in enumerate(names):
        lines.append(f" {name} cost {dict(model.costs).get(i, 0)!r}")
        lines += [f" {name} {row[0]} {c!r}" for row in model.rows for j, c in row[1] if j == i]
    lines += [" M 'MARKER' 'INTEND'", "RHS", f" B cost {-model.constant!r}"]
    lines += [f" B {name} {b if a == -math.inf else a!r}" for name, _, a, b in model.rows]
    lines.append("RANGES")
    lines += [f" R {name} {b - a!r}" for name, _, a, b in model.rows if math.isfinite(b - a)]
    lines.append("BOUNDS")
    for name, (lower, upper) in zip(names, model.bounds, strict=True):
        if lower == -math.inf and upper == math.inf:
            lines.append(f" FR B {name}")
            continue
        lines.append(f" MI B {name}" if lower == -math.inf else f" LO B {name} {lower}")
        lines.append(f" PL B {name}" if upper == math.inf else f" UP B {name} {upper}")
    path = Path(f"{stem}.source")
    path.write_text("\n".join([*lines, "ENDATA", ""]))
    return path


def _run(*command):
    subprocess.run(command, check=True, capture_output=True, timeout=60)


def _glpk(model, stem):
    source = _source_for_programs(model, stem)
    written = ["--wlp", f"{stem}-plain.lp", "--wfreemps", f"{stem}-plain.mps"]
    # Without rows it writes an empty LP file, and aborts on MPS.
    if model.rows:
        _run("glpsol", "--freemps", source, "--check", *written, "--wmps", f"{stem}-fixed.mps")


def _cbc(model, stem):
    source = _source_for_programs(model, stem)
    words = [source, "presolve", "off", "export", f"{stem}-plain.lp"]
    for style in (2, 4):
        words += ["outputFormat", str(style), "export", f"{stem}-style{style}.mps"]
    _run("cbc", *words)


TOOLS = {
    "pulp": _pulp,
    "gurobipy": _gurobi,
    "cplex": _cplex,
    "ortools": _ortools,
    "dimod": _dimod,
    "highspy": _highs,
    "pyscipopt": _scip,
    "glpsol": _glpk,
    "cbc": _cbc,
}
_QUADRATIC = {"gurobipy", "cplex", "dimod", "highspy"}
_PRINT_FEW_DIGITS = {"ortools", "cbc"}
_ONLY_MINIMISE = {"dimod", "glpsol", "cbc"}
_NO_CONSTANT = {"glpsol", "cbc"}

if __name__ == "__main__":
    tool, folder, first, end = sys.argv[1:]
    for seed in range(int(first), int(end)):
        TOOLS[tool](Stated(*exported_program(tool, seed)), Path(folder, str(seed)))
