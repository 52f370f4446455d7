from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import gmfolio
from gmfolio.solve import _dual, backends
from support.backends import assert_m_best, solved
from support.dual import Claims, frustrated_model, odd_ring, optimum
from support.models import Model, Table, random_model, seeds, tuples_over

pytest.importorskip("highspy")
CYCLES = backends.find("highs-cycles")
either_lp = pytest.mark.parametrize("lp", ["simplex", "first-order"])


@either_lp
@given(seeds)
def test_every_kind_of_function_matches_brute_force(lp, seed):
    model = random_model(seed, variables=10, max_domain=2, max_arity=2)
    result, _ = solved(replace(CYCLES, in_process=True), model.network(), 3, {"lp": lp})
    assert_m_best(result, model, 3)


@either_lp
@pytest.mark.parametrize("max_cost", [None, 2**50])
@given(seeds)
def test_frustrated_models_match_brute_force(lp, max_cost, seed):
    network = frustrated_model(seed, variables=11, domain=2, max_cost=max_cost).network()
    Claims(CYCLES, network, {"lp": lp}).assert_proves(optimum(network))


@either_lp
def test_a_frustrated_cycle_needs_no_branching(lp):
    claims = Claims(CYCLES, odd_ring(301).network(), {"lp": lp})
    claims.assert_proves(1000)
    assert claims.counts["nodes"] == 1


@either_lp
def test_it_branches_where_cycles_are_not_enough(lp):
    pairs = [[x, y] for x in range(7) for y in range(x)]
    clique = Model([2] * 7, [Table(pair, {(0, 0): 1, (1, 1): 1}) for pair in pairs])
    claims = Claims(CYCLES, clique.network(), {"lp": lp})
    claims.assert_proves(9)
    assert claims.counts["nodes"] > 1


@given(seeds)
def test_rows_are_violated_and_any_multipliers_give_a_bound(seed):
    network = frustrated_model(seed, variables=8, domain=2).network()
    exact, offset = _dual.restate(network, network.cost_ceiling)
    rng, edges = np.random.default_rng(seed), len(exact.weights())
    point = rng.choice([0, 1, 0.2, 0.9], edges)
    starts, columns, coefficients, upper = exact.separate(point)
    assert (np.add.reduceat(coefficients * point[columns], starts) > upper).all()
    multipliers = rng.choice([0, 0.3, 1, 400, -5, np.nan], len(upper))
    assert offset + exact.bound(multipliers, np.full(edges, -1, np.int8)) <= 2 * optimum(network)


@pytest.mark.parametrize(
    ("domains", "cost", "reason"),
    [([2, 3], 1, "3 values"), ([2, 2, 2], 1, "one has 3"), ([2, 2], 2**61, "1.15e+18")],
)
def test_it_says_what_it_cannot_take(domains, cost, reason):
    table = Table(list(range(len(domains))), {next(tuples_over(domains)): cost})
    outcome = solved(CYCLES, Model(domains, [table]).network())[1]
    assert outcome.ending == "declined"
    assert reason in outcome.message


def test_a_public_grid(shared):
    network = gmfolio.read(shared / "corpus/ising-grid/grid20x20.f10.wrap.uai.xz")
    result = gmfolio.optimize(network, solver="highs-cycles")
    assert result.status == "optimal"
    assert result.solutions[0].objective == pytest.approx(3051.0127576, abs=1e-5)
