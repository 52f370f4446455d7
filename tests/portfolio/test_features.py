import numpy as np
import pytest
from hypothesis import given

from gmfolio.portfolio import _features
from gmfolio.portfolio.features import FEATURE_NAMES, compute_features
from gmfolio.translate.functions import FORBIDDEN
from support.models import Model, Table, random_model, seeds


def test_the_features_of_a_model_worked_out_by_hand():
    functions = [
        Table([0], {(0,): 5, (1,): 2}),
        Table([0, 1], {(1, 2): 1}, default=3),
        Table([0, 1, 2], {(1, 2, 0): 4}, sparse=True),
        Table([0, 1, 2, 3], {(0, 0, 0, 0): 9}, sparse=True),
    ]
    features = compute_features(Model([2, 4, 2, 4], functions).network())
    assert len(features) == 20
    assert features.pop("upper_bound_work") > 0
    assert features == pytest.approx(
        {
            "table_entries": 2 + 8 + 2 + 2,
            "read_work": 10 + 14 + 7,
            "initial_upper_bound": 3,
            "variables": 4,
            "functions": 4,
            **dict.fromkeys(["unary_share", "binary_share", "ternary_share", "wider_share"], 0.25),
            "domain_mean": 3,
            "domain_deviation": 1,
            "domain_variation": 1 / 3,
            "domain_min": 2,
            "domain_max": 4,
            "arity_mean": 2.5,
            "arity_deviation": 1.25**0.5,
            "arity_variation": 1.25**0.5 / 2.5,
            "arity_min": 1,
            "arity_max": 4,
        }
    )


def test_features_describe_what_is_left_after_evidence():
    functions = [Table([0, 1], {(1, 1): 2}, default=7), Table([0], {(1,): 0}, FORBIDDEN)]
    features = compute_features(Model([3, 2], functions).network())
    assert (features["variables"], features["arity_max"], features["domain_max"]) == (1, 1, 2)


@given(seeds)
def test_features_are_finite_and_repeatable(seed):
    features = compute_features(random_model(seed).network())
    assert tuple(features) == FEATURE_NAMES
    assert np.isfinite(list(features.values())).all()
    assert features == compute_features(random_model(seed).network())
    assert random_model(seed).solutions() or features["initial_upper_bound"] == -1


@given(seeds)
def test_descent_ends_where_no_single_change_helps(seed):
    model = random_model(seed)

    def badness(values):
        costs = [function.cost(values) for function in model.functions]
        return costs.count(FORBIDDEN), sum(cost for cost in costs if cost != FORBIDDEN)

    values = _features.descend(model.network(), 10**9)[0].tolist()
    for x, size in enumerate(model.domains):
        assert all(
            badness(values) <= badness([*values[:x], a, *values[x + 1 :]]) for a in range(size)
        )


def test_descent_keeps_to_its_budget():
    chain = [Table([x, x + 1], {(1, 1): 1}, default=2) for x in range(500)]
    values, work = _features.descend(Model([2] * 501, chain).network(), 100)
    assert len(values) == 501
    assert 100 <= work <= 104
