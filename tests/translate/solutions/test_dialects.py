# ruff: noqa: E501  (solvers print long lines)
from decimal import Decimal

import pytest

from gmfolio import InputError
from gmfolio.translate.solutions.competition import maxsat_result, uai_result
from gmfolio.translate.solutions.dialects import parse_output

TOULBAR2 = "Read 2 variables, with 2 values at most\n"
NEW = "New solution: 7 (0 backtracks)\n 1 1\nNew solution: 5 (1 backtracks)\n"


@pytest.mark.parametrize(
    ("text", "dialect", "status", "objective", "solution"),
    [
        ("MPE\n2 1 0\n", "uai", "feasible", None, "1 0"),
        ("MAP\n1\n2 1 1\n-BEGIN-\n1\n2 1 0\n", "uai", "feasible", None, "1 0"),
        ("MPE\n", "uai", "unknown", None, None),
        ("Search done\ns -3.25 2 1 0\n", "uai", "feasible", None, "1 0"),
        (TOULBAR2 + NEW + " 1 0\nOptimum: 5 in 1", "toulbar2", "optimal", 5, "1 0"),
        (TOULBAR2 + NEW + " 1 0\nPrimal bound: 5 in 1", "toulbar2", "feasible", 5, "1 0"),
        (NEW + "Optimum: 5 in 1 backtracks", "toulbar2", "optimal", 5, None),
        ("New solution: 9 energy: 2.5 prob: 0.08\n 1", "toulbar2", "feasible", "-2.5", "1"),
        (TOULBAR2 + "No solution in 0 backtracks", "toulbar2", "infeasible", None, None),
        ("Time limit expired... Aborting...\nNo solution in 9", "toulbar2", "unknown", None, None),
        ("o 9\nv 1 2\no 4\ns OPTIMUM FOUND\nv 1\nc\nv -2 3 0", "maxsat", "optimal", 4, "1 0 1"),
        ("c x\ns SATISFIABLE\no 4\nv 10\nv 1", "maxsat", "feasible", 4, "1 0 1"),
        ("s OPTIMUM FOUND\nv 1 0 1", "maxsat", "optimal", None, "1 0 1"),
        ("o 3\nv 01", "maxsat", "feasible", 3, "0 1"),
        ("s UNSATISFIABLE", "maxsat", "infeasible", None, None),
        ("SAT\n1 0", "maxsat", "feasible", None, "1"),
        ("SAT\n-1 2\n-3 0", "maxsat", "feasible", None, "0 1 0"),
        ("UNSAT", "maxsat", "infeasible", None, None),
        ("INDET", "maxsat", "unknown", None, None),
        ("SAT\nSUN", "plain", "feasible", None, "SAT SUN"),
        ("Optimal - objective value 2\n0 a 7 0\n1 b 8 0\n0 a 1 0", "cbc", "optimal", 2, {"a": "1"}),
        ("Optimal - objective value 2\n0 a 7 0\n5 a 1 0", "cbc", "optimal", 2, {"a": "1"}),
        ("s UNKNOWN", "maxsat", "unknown", None, None),
        ("Model status\nInfeasible\n# Primal solution values\nNone", "highs", "infeasible", None, None),
        ("Objective 9\n# Columns 1\na 0\nObjective 2\n# Columns 1\na 1", "highs", "feasible", 2, {"a": "1"}),
        ("Stopped on time - objective value 2\n** 0 a 1 0", "cbc", "feasible", 2, {"a": "1"}),
        ("Optimal (within gap tolerance) - objective value 2\n0 a 1 0", "cbc", "feasible", 2, {"a": "1"}),
        ("Stopped on time (no integer solution - continuous used) - objective value 2\n0 a .5 0", "cbc", "unknown", None, None),
        ("Integer infeasible - objective value 2\n0 a .5 0", "cbc", "infeasible", None, None),
        ("MIP - Integer optimal, tolerance (0.0001/1e-06):  Objective =  2\nVariable Name  Solution Value\na  1\nAll other variables in the range 1-3 are 0.", "cplex", "feasible", 2, {"a": "1"}),
        ('{"SolutionInfo": {"Status": 3}}', "gurobi", "infeasible", None, None),
        ("solution status: optimal solution found\nobjective value: 2\na 1 \t(obj:2)", "scip", "optimal", 2, {"a": "1"}),
        ("solution status: infeasible\nno solution available", "scip", "infeasible", None, None),
        ("a = 2;\n----------\na = 1;\n----------\na = 0", "minizinc", "feasible", None, {"a": "1"}),
        ("a = array2d(1..1, 1..2, [3, 1]);\n----------\n==========", "minizinc", "optimal", None, {"a": ["3", "1"]}),
        ("a = \n[|    0: 1:\n | 0: 3, 1\n |];\n----------", "minizinc", "feasible", None, {"a": ["3", "1"]}),
        ("=====UNSATISFIABLE=====", "minizinc", "infeasible", None, None),
        ("=====UNKNOWN=====", "minizinc", "unknown", None, None),
    ],
)  # fmt: skip
def test_dialect_status_objective_and_solution(text, dialect, status, objective, solution):
    output = parse_output(text)
    found = output.named if output.listed is None else " ".join(output.listed)
    expected = dialect, status, None if objective is None else Decimal(objective), solution
    assert (output.dialect, output.status, output.objective, found) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("MPE\n3 1 0", "announces 3 values, but 2 follow"),
        ("s SATISFIABLE\nv 2 -2", "both 2 and -2"),
        ("s SATISFIABLE\nv 2 a", "'a' is not a literal"),
        ("s SATISFIABLE\nv 2 4000000000", "far beyond"),
        ("Model status\nOptimal\n# Columns 2\na 1", "announces 2 columns, but has 1"),
        (f"Model status\nOptimal\n# Columns {'9' * 4400}\na 1", "9 columns, but has 1"),
        ('<CPLEXSolution>\n<variable name="a" value="1"/>', "cut short"),
        ('{"SolutionInfo": 1}', "not Gurobi's JSON"),
        ('{"SolutionInfo": {"Status": 2e999}}', "not Gurobi's JSON"),
        ("{" + '"a":{' * 10**5, "JSON is malformed"),
        ("a=1\na=2", "gives 'a' both 1 and 2"),
        ("Welcome to the CBC MILP Solver\nVersion: 2.10.8", "CBC's log"),
        ("Optimal - objective value 2\nint intIndicesV[]={\n1 };", "printingOptions special"),
        ("GLPSOL--GLPK LP/MIP Solver 5.0\nobj = 1", "GLPK's log"),
        ("c Problem:\nc Rows: 1\ns mip 1 4 o 0.3", "leaves out the names"),
        ("=====ERROR=====", "ended with an error"),
    ],
    ids=lambda text: text[:20],
)
def test_malformed_output_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_output(text)


def test_an_optimum_of_costs_that_were_rounded_away_is_no_proof():
    log = "New solution: 0 energy: nan prob: -nan (0 nodes)\n 0 0\nOptimum: 0 energy: nan"
    assert parse_output(log).status == "feasible"


def test_models_that_take_several_lines_each_are_told_apart():
    output = parse_output("s OPTIMUM FOUND\nv 1 -2\nv 3 0\nv -1 2\nv -3 0")
    assert ["".join(each.listed) for each in output.solutions(3)] == ["101", "010"]


def test_lines_of_values_are_solutions_only_if_each_is_whole():
    output = parse_output("0 1\n1 1")
    assert [each.listed for each in output.solutions(2)] == [["0", "1"], ["1", "1"]]
    assert [each.listed for each in output.solutions(4)] == [["0", "1", "1", "1"]]


def test_competition_results():
    assert uai_result([[1, 0], [0, 2]]) == "MPE\n2 0 2\n-BEGIN-\n2 1 0\n"
    assert maxsat_result("optimal", 3, [1, 0]) == "o 3\ns OPTIMUM FOUND\nv 10\n"
    assert maxsat_result("infeasible", None, None) == "s UNSATISFIABLE\n"
