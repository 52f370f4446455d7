"""Models on which a library with its own settings gives a wrong proof."""

import os
import random
from dataclasses import replace

import pytest

from gmfolio.solve import backends
from gmfolio.solve.backends import toulbar2
from gmfolio.translate.functions import FORBIDDEN
from support.backends import assert_m_best, solved
from support.models import Model, Table, random_model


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
def test_highs(solver, seed, optimum):
    pytest.importorskip("highspy")
    result, _ = solved(backends.find(solver), drawn(seed, 2**35 + 7).network())
    assert (result.status, result.solutions[0].objective) == ("optimal", optimum)


@pytest.mark.parametrize("seed", [468, 547, 1063])
def test_toulbar2_on_a_tree_decomposition(seed):
    pytest.importorskip("pytoulbar2")
    model = random_model(seed)
    assert_m_best(solved(backends.find("toulbar2-btd"), model.network())[0], model)


def test_toulbar2_may_print_a_comment_before_the_values(monkeypatch):
    pytest.importorskip("pytoulbar2")

    def search(*arguments):
        os.write(1, b"New solution: 1 (2 nodes)\nc 1572864 Bytes allocated for int stack.\n 1\n")
        return "1 1 2 0"

    monkeypatch.setattr(toulbar2, "_search", search)
    model = Model([2], [Table([0], {(0,): 3, (1,): 1})])
    backend = replace(backends.find("toulbar2"), in_process=True)
    assert_m_best(solved(backend, model.network())[0], model)
