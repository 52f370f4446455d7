"""The table kernel, on every instruction set that this machine has, against NumPy."""

import numpy as np
import pytest
from hypothesis import given

from gmfolio.solve import _engine
from support.models import seeds


def by_numpy(domains, scopes, tables, keep, top, infinite):
    total = np.zeros(domains)
    exact = np.zeros(domains, np.int64)
    for scope, table in zip(scopes, tables, strict=True):
        shape = [size if x in scope else 1 for x, size in enumerate(domains)]
        spread = table.transpose(np.argsort(scope)).reshape(shape)
        total = total + np.where(spread >= top, np.inf, 0)
        exact = exact + np.where(spread >= top, 0, spread)
    exact[np.isinf(total) | (exact >= top)] = infinite
    return exact.min(axis=tuple(x for x in range(len(domains)) if x not in keep)).T


def check(rng, domains, dtype, isa, threads):
    infinite = 2 ** (np.iinfo(dtype).bits - 4)
    top, count = infinite // 2, len(domains)
    scopes, tables = [], []
    for _ in range(rng.integers(1, 11)):
        scope = np.flatnonzero(rng.random(count) < rng.choice([0.2, 0.5, 0.9, 1]))[::-1]
        scopes.append((rng.permutation(scope) if rng.random() < 0.2 else scope).tolist())
        table = np.array(rng.integers(0, top // 5, [domains[x] for x in scopes[-1]]), dtype)
        table[rng.random(table.shape) < 0.05] = infinite
        tables.append(table)
    kept = np.arange(count) < count - 1 if rng.random() < 0.4 else rng.random(count) < rng.random()
    keep = np.flatnonzero(kept)[::-1].tolist()
    out = np.empty([domains[x] for x in keep], dtype)
    _engine.project(domains, scopes, tables, keep, out, top, isa, threads, 1)
    assert np.array_equal(out, by_numpy(domains, scopes, tables, keep, top, infinite))


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
@pytest.mark.parametrize("isa", _engine.isas())
@given(seed=seeds)
def test_projection_agrees_with_numpy(isa, dtype, seed):
    rng = np.random.default_rng(seed)
    sizes = rng.choice([2, 2, 2, 2, 2, 3, 3, 5, 21, 600], rng.integers(1, 16))
    check(rng, sizes[np.cumprod(sizes.astype(float)) <= 30_000].tolist(), dtype, isa, 1)


@pytest.mark.parametrize("seed", range(4))
def test_threads_give_the_same_table(seed):
    check(np.random.default_rng(seed), [3] + [2] * 17, np.int64, _engine.isas()[-1], 3)
