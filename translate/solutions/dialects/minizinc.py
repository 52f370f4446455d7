"""MiniZinc's output: as data or as JSON, plain or in a JSON stream. No line is blank or padded."""

from __future__ import annotations

import re

from gmfolio.translate.errors import InputError
from gmfolio.translate.solutions.dialects.output import SolverOutput, claim, number
from gmfolio.translate.solutions.dialects.plain import named_in_data, named_in_json, parse_json


def minizinc(text: str) -> SolverOutput:
    stream = [parse_json(line) for line in re.findall(r'(?m)^\{ *"type" *:.*\}$', text)]
    if stream:
        said = "".join(
            [str(item.get("status")) for item in stream if item["type"] == "status"][-1:]
        )
        outputs = [item.get("output") for item in stream if item["type"] == "solution"]
        last = outputs[-1] if outputs and isinstance(outputs[-1], dict) else {}
        solution = next((last[key] for key in ("json", "dzn", "default") if key in last), None)
        optimal, infeasible = said == "OPTIMAL_SOLUTION", said == "UNSATISFIABLE"
    else:
        # A solution counts once the line of dashes has ended it.
        *solutions, rest = re.split(r"(?m)^-{10}$", text)
        solution = solutions[-1] if solutions else None
        if solution and (braces := re.match(r"(?ms)(?>.*?^(?=\{))(.*\}$)", solution)):
            solution = parse_json(braces[1])
        if solution is None and "=====ERROR=====" in rest:
            raise InputError("MiniZinc ended with an error, and has no solution")
        optimal = "=" * 10 in rest.splitlines()
        infeasible = "=====UNSATISFIABLE=====" in rest

    status = claim(solved=solution is not None, optimal=optimal, infeasible=infeasible)
    if solution is None:
        return SolverOutput("minizinc", status)
    named = named_in_json(solution) if isinstance(solution, dict) else named_in_data(str(solution))
    objective = named.get("_objective", named.get("objective"))
    return SolverOutput("minizinc", status, number(str(objective)), named=named)
