"""Random models as other tools write them, against brute force on what those tools were given."""

import math
import random
import shutil
import subprocess
import sys

import numpy as np
import pytest

import gmfolio
from gmfolio import InputError
from support import toulbar2_models
from support.models import tuples_over
from support.reading import objectives

SEEDS = range(40)
NAMES = ["rain", "Zed", "a_1", "c", "x10", "x9"]


def random_tables(seed, is_bayesian):
    """Domain sizes, and pairs of a scope and a table. A child is last in its scope."""
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    sizes = rng.choices([2, 2, 3, 4], k=5)
    order, tables = rng.sample(range(5), 5), []
    for i, x in enumerate(order):
        scope = [*rng.sample(order[:i], rng.randint(0, min(i, 3))), x]
        table = numbers.random([sizes[y] for y in scope]) ** rng.choice([1, 1, 30])
        tables.append((scope, table / table.sum(-1, keepdims=True) if is_bayesian else 9 * table))
    return sizes, tables


def log_products(sizes, tables, order):
    """By the values of the variables in this order."""
    return {
        tuple(values[x] for x in order): sum(
            math.log(table[tuple(values[x] for x in scope)]) for scope, table in tables
        )
        for values in tuples_over(sizes)
    }


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("is_bayesian", [True, False])
def test_pgmpy(tmp_path, is_bayesian):
    models = pytest.importorskip("pgmpy.models")
    from pgmpy.factors.discrete import DiscreteFactor, TabularCPD
    from pgmpy.readwrite import UAIWriter

    for seed in SEEDS:
        sizes, tables = random_tables(seed, is_bayesian)
        model = models.DiscreteBayesianNetwork() if is_bayesian else models.DiscreteMarkovNetwork()
        model.add_nodes_from(NAMES[:5])
        for scope, table in tables:
            *parents, child = names = [NAMES[x] for x in scope]
            model.add_edges_from([(parent, child) for parent in parents])
            if is_bayesian:
                columns = table.reshape(-1, table.shape[-1]).T
                model.add_cpds(TabularCPD(child, len(columns), columns, parents, table.shape[:-1]))
            else:
                model.add_factors(DiscreteFactor(names, table.shape, table))
        (tmp_path / "m.uai").write_text(str(UAIWriter(model)))
        # pgmpy numbers the variables by size and then by name.
        order = sorted(range(5), key=lambda x: (sizes[x], NAMES[x]))
        expected = log_products(sizes, tables, order)
        assert objectives(gmfolio.read(tmp_path / "m.uai")) == pytest.approx(expected, abs=1e-7)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("is_bayesian", [True, False])
def test_pyagrum(tmp_path, is_bayesian):
    gum = pytest.importorskip("pyagrum")
    for seed in SEEDS:
        sizes, tables = random_tables(seed, is_bayesian)
        model = gum.BayesNet() if is_bayesian else gum.MarkovRandomField()
        for name, size in zip(NAMES, sizes, strict=False):
            model.add(name, size)
        for scope, table in tables:
            *parents, child = names = [NAMES[x] for x in scope]
            for parent in parents if is_bayesian else ():
                model.addArc(parent, child)
            tensor = model.cpt(child) if is_bayesian else model.addFactor(names)
            for values in tuples_over(table.shape):
                tensor[dict(zip(names, values, strict=True))] = table[values]
        (gum.saveBN if is_bayesian else gum.saveMRF)(model, str(tmp_path / "m.uai"))
        expected = log_products(sizes, tables, range(5))
        # pyAgrum writes 6 digits.
        assert objectives(gmfolio.read(tmp_path / "m.uai")) == pytest.approx(expected, abs=1e-4)


def check_dump(path, expected, starts, shift):
    """The ten best, since toulbar2 adds variables for some constraints."""
    result = gmfolio.optimize(gmfolio.read(path), m=10, solver="native")
    found = [
        (tuple(a + start for a, start in zip(s.values, starts, strict=False)), s.objective - shift)
        for s in result.solutions
    ]
    assert [cost for _, cost in found] == sorted(expected.values())[:10], path
    assert all(expected[values] == cost for values, cost in found), path


def test_pytoulbar2(tmp_path):
    pytest.importorskip("pytoulbar2")
    command = [sys.executable, toulbar2_models.__file__, tmp_path, SEEDS.start, SEEDS.stop]
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    dumps = [*tmp_path.glob("[0-9]*.wcsp"), *tmp_path.glob("[0-9]*.cfn")]
    assert len(dumps) > 1.5 * len(SEEDS)
    for path in dumps:
        domains, functions = toulbar2_models.random_model(int(path.stem))
        expected = toulbar2_models.solutions(domains, functions)
        if path.suffix == ".wcsp":
            shift = int(path.with_suffix(".wcsp.shift").read_text())
            check_dump(path, expected, [0] * len(domains), shift)
        elif "Unknown constraint" in path.read_text():
            with pytest.raises(InputError, match="dump the model as WCSP"):
                gmfolio.read(path)
        else:
            check_dump(path, expected, [domain.start for domain in domains], 0)


@pytest.mark.skipif(not shutil.which("toulbar2"), reason="toulbar2 is not installed")
def test_the_toulbar2_command(tmp_path):
    for seed in SEEDS[::4]:
        rng = np.random.default_rng(seed)
        sizes = rng.integers(2, 4, 5).tolist()
        scopes = [rng.permutation(5)[:arity].tolist() for arity in (1, 2, 2, 3, 4)]
        tables = [(scope, rng.integers(0, 9, [sizes[x] for x in scope])) for scope in scopes]
        network = gmfolio.Network.from_costs(sizes, tables)
        gmfolio.write(network, tmp_path / "m.wcsp")
        subprocess.run(["toulbar2", "m.wcsp", "-z=1"], cwd=tmp_path, capture_output=True)
        dumped = objectives(gmfolio.read(tmp_path / "problem.wcsp"))
        # It removes the values that cannot be in an optimum.
        assert dumped.items() <= objectives(network).items()
        assert min(dumped.values()) == min(objectives(network).values())


WEIGHTS = {
    "whole": [1, 2, 7, 10**15],
    "decimal": [3, 0.5, 0.25, 1.1],
    "real": [2, 0.1 + 0.2, math.pi, 1e-05, 2.5e-07],
    "negative": [5, 9, 2, -1, -4],
    "negative decimal": [5, 2.5, -0.75],
}


def is_true(literal, values):
    return values[abs(literal) - 1] == (literal > 0)


def random_literals(rng):
    return [rng.choice([x, -x]) for x in rng.sample(range(1, 6), rng.randint(1, 4))]


def random_at_most(rng):
    literals = random_literals(rng)
    weights = [[rng.randint(1, 4) for _ in literals]] * rng.randint(0, 1)
    return [literals, rng.randint(1, 3), *weights]


def falsified_weights(soft, hard, at_most):
    def holds(values):
        return all(any(is_true(x, values) for x in clause) for clause in hard) and all(
            sum(w for x, w in zip(own, [*rest, [1] * 5][0], strict=False) if is_true(x, values))
            <= k
            for own, k, *rest in at_most
        )

    return {
        values: sum(w for w, clause in soft if not any(is_true(x, values) for x in clause))
        for values in filter(holds, tuples_over([2] * 5))
    }


@pytest.mark.parametrize("form", ["mse22", "legacy"])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_pysat_weighted(tmp_path, weights, form):
    formulas = pytest.importorskip("pysat.formula")
    for seed in SEEDS:
        rng, formula = random.Random(seed), formulas.WCNFPlus()
        soft = [(rng.choice(WEIGHTS[weights]), random_literals(rng)) for _ in range(5)]
        soft.append((1, [5]))
        hard = [random_literals(rng) for _ in range(rng.randint(0, 2))]
        at_most = [random_at_most(rng) for _ in range(rng.randint(0, 2))]
        for weight, clause in [*soft, *((None, clause) for clause in hard)]:
            formula.append(clause, weight=weight)
        for constraint in at_most:
            formula.append(constraint, is_atmost=True)
        formula.to_file(str(tmp_path / "m.wcnf"), format=form)
        if form == "legacy" and max(soft)[0] >= formula.topw:
            with pytest.raises(InputError, match="line 1: the top weight does not tell"):
                gmfolio.read(tmp_path / "m.wcnf")
            continue
        network = gmfolio.read(tmp_path / "m.wcnf")
        assert (network.objective.rounding > 0) <= (weights == "real")
        expected = falsified_weights(soft, hard, at_most)
        assert objectives(network) == pytest.approx(expected, rel=0, abs=1e-8)


def test_pysat_unweighted(tmp_path):
    formulas = pytest.importorskip("pysat.formula")
    for seed in SEEDS:
        rng = random.Random(seed)
        formula = formulas.CNFPlus()
        formula.extend([[5], *(random_literals(rng) for _ in range(6))])
        for _ in range(rng.randint(0, 2)):
            formula.append(random_at_most(rng), is_atmost=True)
        formula.to_file(str(tmp_path / "formula"))
        expected = falsified_weights([(1, c) for c in formula.clauses], [], formula.atmosts)
        assert objectives(gmfolio.read(tmp_path / "formula")) == expected
