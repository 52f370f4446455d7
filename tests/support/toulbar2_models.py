"""Random models that pytoulbar2 posts and dumps, each with its own definition of the costs.

As a program, `toulbar2_models.py FOLDER FIRST LAST` dumps those of a range of seeds.
"""

import itertools
import math
import operator
import os
import random
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

TOP = 1000
NAMES = ["a", "b_1", "x[2]", "two words", "é", "scope"]
COMPARISONS = {
    "==": operator.eq,
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
}


class Function(NamedTuple):
    scope: list[int]
    post: Callable
    """Takes the pytoulbar2 model."""
    cost: Callable
    """Takes the values of the scope."""


def hard(holds):
    return lambda values: 0 if holds(values) else math.inf


def table(rng, scope, domains):
    keys = list(itertools.product(*domains))
    costs = [rng.choice([0, 1, 2, 5, 9, -3, math.inf]) for _ in keys[1:]] + [4]
    by_key = dict(zip(keys, costs, strict=True))
    return Function(scope, lambda model: model.AddFunction(scope, costs), by_key.get)


def compact_table(rng, scope, domains):
    listed = {tuple(map(rng.choice, domains)): rng.randint(0, 9) for _ in range(3)}
    arguments = scope, 2, list(map(list, listed)), list(listed.values())
    return Function(
        scope, lambda model: model.AddCompactFunction(*arguments), lambda key: listed.get(key, 2)
    )


def linear(rng, scope, domains):
    weights, sign = [rng.randint(-3, 4) for _ in scope], rng.choice(list(COMPARISONS))
    side = sum(map(operator.mul, weights, map(rng.choice, domains)))
    return Function(
        scope,
        lambda model: model.AddLinearConstraint(weights, scope, sign, side),
        hard(lambda values: COMPARISONS[sign](sum(map(operator.mul, weights, values)), side)),
    )


def generalized_linear(rng, scope, domains):
    terms = [
        (x, a, rng.randint(-3, 4))
        for x, domain in zip(scope, domains, strict=True)
        for a in rng.sample(domain, 2)
    ]
    sign, side = rng.choice(list(COMPARISONS)), rng.randint(0, 2)

    def holds(values):
        total = sum(weight for x, a, weight in terms if values[scope.index(x)] == a)
        return COMPARISONS[sign](total, side)

    return Function(
        scope, lambda model: model.AddGeneralizedLinearConstraint(terms, sign, side), hard(holds)
    )


def all_different(rng, scope, domains):
    encoding = rng.choice(
        ["hungarian"] * 4 + ["binary", "salldiff", "salldiffdp", "salldiffkp", "walldiff"]
    )
    excepted = rng.choice([None, [rng.choice(domains[0])]]) if encoding == "hungarian" else None

    def holds(values):
        counted = [a for a in values if a not in (excepted or ())]
        return len(counted) == len(set(counted))

    return Function(
        scope,
        lambda model: model.AddAllDifferent(scope, excepted, encoding),
        hard(holds),
    )


def cardinality(rng, scope, domains):
    encoding = rng.choice(["hungarian"] * 3 + ["sgcc", "sgccdp", "sgcckp", "wgcc"])
    bounds = [(a, rng.randint(0, 1), rng.randint(1, 2)) for a in rng.sample(domains[0], 2)]
    return Function(
        scope,
        lambda model: model.AddGlobalCardinalityConstraint(scope, bounds, encoding),
        hard(lambda values: all(low <= values.count(a) <= high for a, low, high in bounds)),
    )


def among(rng, scope, domains):
    listed = rng.sample(domains[0], 2)

    def cost(values):
        return 3 * abs(sum(a in listed for a in values) - 1)

    if rng.random() < 0.5:
        arguments = scope, "wamong", "lin", 3, 2, *listed, 1, 1
    else:
        arguments = scope, "samong", "var", 3, 1, 1, 2, *listed
    return Function(scope, lambda model: model.AddGlobalFunction(*arguments), cost)


def nested_model(rng, scope, domains):
    keys = list(itertools.product(*domains[:2]))
    costs = {key: rng.randint(0, 9) for key in keys} | {keys[0]: 0}

    def post(model):
        inner = type(model)(TOP, init=False)
        for x, domain in zip(scope[:2], domains, strict=False):
            inner.AddVariable(model.VariableNames[x], domain)
        inner.AddFunction([0, 1], list(costs.values()))
        # Under a lower bound above 0, pytoulbar2 itself loses solutions.
        model.AddWeightedCSPConstraint(inner, 0, 6)

    return Function(scope[:2], post, hard(lambda values: costs[values] < 6))


KINDS = [
    table,
    compact_table,
    linear,
    generalized_linear,
    all_different,
    cardinality,
    among,
    nested_model,
]


def random_model(seed):
    """Each variable's integer values, and the functions."""
    rng = random.Random(seed)
    starts = rng.choice([[0], [0], [1], [0, 1, 2]])
    domains = [range(low := rng.choice(starts), low + rng.randint(3, 4)) for _ in range(5)]
    # The global comes first, since a dump loses the unary costs that have moved into one.
    scopes = [rng.sample(range(5), rng.randint(2, 4)) for _ in range(2)] + [[x] for x in range(5)]
    kinds = [KINDS[seed % len(KINDS)], rng.choice(KINDS[:3])] + [compact_table] * 5
    return domains, [
        kind(rng, scope, [domains[x] for x in scope])
        for kind, scope in zip(kinds, scopes, strict=True)
    ]


def solutions(domains, functions):
    costs = {
        values: sum(f.cost(tuple(values[x] for x in f.scope)) for f in functions)
        for values in itertools.product(*domains)
    }
    return {values: cost for values, cost in costs.items() if cost < TOP}


def dump(seed, path):
    import pytoulbar2

    domains, functions = random_model(seed)
    model = pytoulbar2.CFN(TOP)
    for name, domain in zip(random.Random(seed).sample(NAMES, 5), domains, strict=True):
        model.AddVariable(name, domain)
    for function in functions:
        function.post(model)
    model.Dump(f"part.{path}")
    # WCSP has no negative constant, so the dump leaves it out.
    Path(f"{path}.shift").write_text(str(max(-int(model.GetLB()), 0)))
    Path(f"part.{path}").rename(path)


if __name__ == "__main__":
    import pytoulbar2  # noqa: F401  (once, for every child)

    os.chdir(sys.argv[1])
    for seed, suffix in itertools.product(range(*map(int, sys.argv[2:])), ("wcsp", "cfn")):
        # toulbar2 has global state, and raises or crashes where a model is infeasible.
        if os.fork() == 0:
            try:
                dump(seed, f"{seed}.{suffix}")
            finally:
                os._exit(0)
        os.wait()
