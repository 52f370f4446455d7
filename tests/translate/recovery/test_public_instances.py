import pytest

import gmfolio


@pytest.mark.parametrize(
    ("files", "variables", "arity", "best"),
    [
        (["lp/graph-colouring/geom-30a-3-ext_1000_support.lp"], 30, 2, 11),
        (["lp/spot5/54.lp"], 67, 3, 37),
        (["lp/weighted-queens/n-queens-problem-0.lp"], 10, 10, 293),
        (["mps/miplib3/p0033.mps"], 33, 19, 3089),
        (["minizinc/spot5/spot5.mzn", "minizinc/spot5/54.dzn"], 67, 3, 37),
        (["minizinc/still-life/still_life.mzn", "minizinc/still-life/5x5.dzn"], 25, 9, 16),
    ],
)
def test_the_structure_and_the_optimum(shared, minizinc, files, variables, arity, best):
    network = gmfolio.read(*(shared / "formats" / file for file in files))
    assert (len(network.domains), network.functions.arities.max()) == (variables, arity)
    result = gmfolio.optimize(network, solver="native")
    assert (result.status, result.solutions[0].objective) == ("optimal", best)
