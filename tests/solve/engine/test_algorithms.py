"""Every algorithm, i-bound and caching mode against brute force."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import given

import gmfolio
from gmfolio.solve.backends import native
from gmfolio.translate.functions import FORBIDDEN
from support.backends import assert_m_best, solved
from support.models import Model, Table, random_model, seeds, tuples_over

[NATIVE] = native.BACKENDS
ALGORITHMS = ["auto", "m-aobb", "m-aobf", "m-bb", "m-astar", "be-m-bf", "soft-ac"]
CACHES = [("none", None), *itertools.product(["naive", "adaptive"], [None, 0, 1, 2, 3])]


class Loopy(Model):
    """Large enough for search to be needed, so its brute force runs in NumPy."""

    def best_costs(self, m=1):
        totals, allowed = np.zeros(self.domains, np.int64), np.ones(self.domains, bool)
        grid = np.indices(self.domains, sparse=True)
        for table in self.functions:
            shape = [self.domains[x] for x in table.scope]
            costs = np.reshape([table.costs[key] for key in tuples_over(shape)], shape)
            spread = costs[tuple(grid[x] for x in table.scope)]
            allowed &= spread != FORBIDDEN
            totals += np.where(spread == FORBIDDEN, 0, spread)
        return np.sort(totals[allowed])[:m].tolist()


def loopy_model(seed):
    rng = random.Random(seed)
    sizes = rng.choices(rng.choice([[2], [2, 2, 3], [3, 4], [2, 12]]), k=16)
    domains = [size for size, total in zip(sizes, np.cumprod(sizes)) if total <= 40_000]  # noqa: B905
    count, reach = len(domains), rng.choice([3, 5, 16])
    max_cost, hardness = rng.choice([1, 4, 100, 10**12]), rng.choice([0, 0, 0.03, 0.15])
    functions = []
    for _ in range(rng.randint(count, 3 * count)):
        start = rng.randrange(count)
        near = list({(start + step) % count for step in range(reach)})
        scope = rng.sample(near, min(rng.choice([1, 2, 2, 2, 2, 3]), len(near)))
        costs = {
            key: FORBIDDEN if rng.random() < hardness else rng.randint(0, max_cost)
            for key in tuples_over(domains[x] for x in scope)
        }
        functions.append(Table(scope, costs))
    return Loopy(domains, functions)


def random_options(rng, algorithm):
    cache, bound = rng.choice(CACHES)
    return {
        "algorithm": algorithm,
        "i-bound": rng.choice([None, 1, 2, 2, 3, 4]),
        "cache": cache,
        "cache-bound": bound,
        "preprocess": rng.random() < 0.4,
    }


def check(model, m, options, **limits):
    result, outcome = solved(NATIVE, model.network(), m, options, **limits)
    assert outcome.ending == "finished", outcome.message
    assert_m_best(result, model, m)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@given(seed=seeds)
def test_every_kind_of_function(algorithm, seed):
    rng = random.Random(seed)
    check(random_model(seed), rng.choice([1, 1, 2, 7, 10**4]), random_options(rng, algorithm))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@given(seed=seeds)
def test_models_that_need_search(algorithm, seed):
    rng = random.Random(seed)
    model = loopy_model(seed)
    for m in (1, rng.choice([2, 5, 60])):
        check(model, m, random_options(rng, algorithm), seed=seed)


@pytest.mark.parametrize("algorithm", ["aobb", "aobf"])
@pytest.mark.parametrize(("cache", "bound"), CACHES)
def test_every_caching_mode_at_every_i_bound(algorithm, cache, bound):
    model = loopy_model(len(cache) + (bound or 0))
    options = {"algorithm": algorithm, "cache": cache, "cache-bound": bound, "preprocess": False}
    for i_bound, m in itertools.product(range(1, 7), (1, 9)):
        check(model, m, {**options, "i-bound": i_bound})


@given(seed=seeds)
def test_a_stopped_run_has_a_valid_bound(seed):
    rng = random.Random(seed)
    model = loopy_model(seed)
    best = model.best_costs()
    options = random_options(rng, rng.choice(ALGORITHMS))
    result, _ = solved(NATIVE, model.network(), 1, {**options, "work": rng.randint(1, 10**6)})
    if best:
        assert result.status != "infeasible"
        assert result.bound is None or result.bound <= best[0]
        assert result.status != "optimal" or result.solutions[0].objective == best[0]
    else:
        assert not result.solutions


@given(seed=seeds)
def test_solutions_come_one_at_a_time_in_order(seed):
    rng = random.Random(seed)
    model = rng.choice([loopy_model, random_model])(seed)
    options = random_options(rng, rng.choice(ALGORITHMS))
    found = list(itertools.islice(gmfolio.iter_solutions(model.network(), options=options), 80))
    assert [solution.objective for solution in found] == model.best_costs(80)
    assert [model.cost(solution.values) for solution in found] == model.best_costs(80)
    assert len(set(found)) == len(found)


@given(seed=seeds)
def test_listing_goes_on_in_batches_where_the_next_is_slow(seed):
    model = loopy_model(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(native, "_WORK_FOR_NEXT", 1 + seed % 400_000)
        found = list(itertools.islice(gmfolio.iter_solutions(model.network()), 80))
    assert [solution.objective for solution in found] == model.best_costs(80)
    assert len(set(found)) == len(found)
