"""Models on which HiGHS with its own settings gives a wrong proof."""

import random

import pytest

from gmfolio.solve import backends
from gmfolio.translate.functions import FORBIDDEN
from support.backends import solved
from support.models import Table, random_model

pytest.importorskip("highspy")


def drawn(seed, large):
    rng = random.Random(seed)
    shape = {"variables": rng.choice([6, 10, 14]), "max_arity": rng.choice([2, 3, 5])}
    model = random_model(seed, max_cost=3, **shape)
    model.upper_bound = None
    rng.randrange(6)
    for costs in {id(f.costs): f.costs for f in model.functions if isinstance(f, Table)}.values():
        for key, cost in costs.items():
            costs[key] = cost if cost == FORBIDDEN else cost + large * rng.randint(0, 2)
    return model


@pytest.mark.parametrize(
    ("solver", "seed", "optimum"),
    [
        pytest.param("highs-tuple", 374, 309237645394, id="presolve finds it infeasible"),
        pytest.param("highs-direct", 103, 68719476765, id="large costs hide the optimum"),
    ],
)
def test_the_proof_is_right(solver, seed, optimum):
    result, _ = solved(backends.find(solver), drawn(seed, 2**35 + 7).network())
    assert (result.status, result.solutions[0].objective) == ("optimal", optimum)
