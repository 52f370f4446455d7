import pytest
from hypothesis import given, strategies

from support.backends import assert_m_best, exhaustive, solved
from support.models import random_model, seeds


@pytest.mark.parametrize("method", ["blocking", "partitioning"])
@given(seed=seeds, m=strategies.sampled_from([1, 2, 7, 40]))
def test_matches_brute_force(method, seed, m):
    model = random_model(seed, variables=5)
    result, _ = solved(exhaustive(method), model.network(), m)
    assert_m_best(result, model, m)


def test_a_back_end_without_a_method_declines():
    _, outcome = solved(exhaustive(None), random_model(1).network(), m=2)
    assert outcome.ending == "declined"
    assert "more than one solution" in outcome.message
