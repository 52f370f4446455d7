"""Whether an answer is the one that brute force gives."""

from fractions import Fraction


class Fault(Exception):
    pass


def require(holds, complaint):
    if not holds:
        raise Fault(complaint)


def _near(figure, exact, slack):
    """A float also carries its own rounding."""
    noise = abs(figure) * 1e-13 if isinstance(figure, float) else 0
    return abs(Fraction(figure) - exact) <= slack + noise


def _slack(case, rounding):
    """How far from the best a proved solution may be, in the terms of the objective."""
    objective = case.network.objective
    return 2 * rounding + objective.tolerance / objective.scale


def judge_solutions(case, found, m, rounding, slack=0):
    """`found` has the values and the claimed objective of what should be the m best."""
    totals = [case.total(values) for values, _ in found]
    for (values, claimed), total in zip(found, totals, strict=True):
        require(total is not None and total < case.ceiling, f"{values} is no solution")
        true = case.exact(total)
        require(_near(claimed, true, rounding), f"{values} scores {float(true)}, not {claimed}")
    require(len({tuple(values) for values, _ in found}) == len(found), "a solution is repeated")
    best = case.ranking[:m]
    allowed = (slack + _slack(case, rounding)) * case.objective.scale
    require(
        len(totals) == len(best)
        and all(abs(mine - true) <= allowed for mine, true in zip(totals, best, strict=True)),
        f"WRONG ANSWER: its totals are {totals}, and the best are {best}",
    )


def judge_result(case, result):
    require(not result.notes, "; ".join(result.notes))
    require(result.status in ("optimal", "infeasible"), f"it ended as {result.status}")
    require((result.status == "optimal") == bool(result.solutions), "the status is wrong")
    found = [(solution.values, solution.objective) for solution in result.solutions]
    judge_solutions(case, found, case.m, result.rounding)
    if case.ranking:
        optimum, slack = case.exact(case.ranking[0]), _slack(case, result.rounding)
        require(_near(result.bound, optimum, slack), f"the bound {result.bound} is not {optimum}")
