"""Each keyword function against its definition, in both syntaxes, collapsed or as a chain."""

import itertools
import math
import random
from collections import Counter

import pytest
from hypothesis import given

from gmfolio import InputError, Refusal
from support.models import network_solutions, seeds, tuples_over
from support.reading import objectives, read_text

INF = math.inf
TOP = 40


class Group(list):
    """A list whose length WCSP does not write."""


def in_wcsp(item):
    if not isinstance(item, list):
        return str(item)
    return " ".join(map(in_wcsp, item if isinstance(item, Group) else [len(item), *item]))


def in_cfn(item):
    return f"[{' '.join(map(in_cfn, item))}]" if isinstance(item, list) else str(item)


def price(unit, count):
    return count and unit * count


def alldiff(rng, scope, unit):
    metric = rng.choice(["var", "dec"])

    def cost(values):
        pairs = sum(a == b for a, b in itertools.combinations(values, 2))
        return unit * (pairs if metric == "dec" else len(values) - len(set(values)))

    return "salldiff", [metric, unit], cost


def gcc(rng, scope, unit):
    name, metric = rng.choice([("sgcc", m) for m in ("var", "dec", "wdec")] + [("sgccdp", "var")])
    rows = [
        [
            value,
            low := rng.randint(0, 2),
            low + rng.choice([0, 1, 9]),
            *rng.choices([0, 2, TOP], k=2),
        ]
        for value in rng.sample(range(4), rng.randint(0, 3))
    ]

    def cost(values):
        short = [max(0, low - values.count(v)) for v, low, *_ in rows]
        over = [max(0, values.count(v) - high) for v, _, high, *_ in rows]
        if metric == "wdec":
            return sum(s * row[3] + e * row[4] for s, e, row in zip(short, over, rows, strict=True))
        return unit * (max if (name, metric) == ("sgcc", "var") else sum)([sum(short), sum(over)])

    return name, [metric, unit, [Group(row if metric == "wdec" else row[:3]) for row in rows]], cost


def among(rng, scope, unit):
    low, listed = rng.randint(0, 3), rng.sample(range(4), 2)
    high = low + rng.choice([0, 1, 9])

    def cost(values):
        count = sum(a in listed for a in values)
        return unit * max(0, low - count, count - high)

    return "samong", ["var", unit, low, high, listed], cost


def same(rng, scope, unit):
    half = len(scope) // 2

    def cost(values):
        return unit * (Counter(values[:half]) - Counter(values[half : 2 * half])).total()

    return "ssame", [unit, Group(scope[:half]), Group(scope[half : 2 * half])], cost


def regular(rng, scope, unit):
    moves = [Group(rng.randrange(3) for _ in range(3)) for _ in range(7)]
    starts, ends = rng.sample(range(3), rng.randint(1, 2)), rng.sample(range(3), 2)
    paths = {((), q) for q in starts}
    for _ in scope:
        paths = {((*word, a), to) for word, q in paths for start, a, to in moves if start == q}
    accepted = {word for word, q in paths if q in ends}

    def cost(values):
        changes = (sum(a != b for a, b in zip(word, values, strict=True)) for word in accepted)
        return min((unit * count for count in changes), default=INF)

    return "sregular", ["var", unit, 3, starts, ends, moves], cost


def maximum(rng, scope, unit):
    listed = {(rng.choice(scope), rng.randrange(3)): rng.choice([0, 1, 5, TOP]) for _ in range(6)}
    rows = [Group([*key, cost]) for key, cost in listed.items()]
    return (
        "max",
        [unit, rows],
        lambda v: max(listed.get(k, unit) for k in zip(scope, v, strict=True)),
    )


def clique(rng, scope, unit):
    lists = Group(rng.sample(range(3), rng.randint(0, 2)) for _ in scope)
    return "clique", [1, lists], lambda v: INF if sum(map(list.__contains__, lists, v)) > 1 else 0


def knapsack(rng, scope, unit):
    capacity, weights = rng.randint(-5, 5), Group(rng.randint(-5, 5) for _ in scope)
    return (
        "knapsack",
        [capacity, weights],
        lambda v: INF if sum(map(price, weights, v)) < capacity else 0,
    )


def arithmetic(rng, scope, unit):
    name = rng.choice([">=", ">", "<=", "<", "=", "disj", "sdisj"])
    c, d, last_x, last_y = (
        rng.randint(-1, 2),
        rng.randint(0, 2),
        rng.randint(1, 4),
        rng.randint(1, 4),
    )

    def cost(values):
        x, y = values
        apart = x >= y + d or y >= x + c
        if name == "disj":
            return 0 if apart else unit
        if name == "sdisj":
            clash = x > last_x or y > last_y or (x < last_x and y < last_y and not apart)
            return INF if clash else unit * (x == last_x) + 7 * (y == last_y)
        gaps = {">=": y + c - x, ">": y + c + 1 - x, "<=": x - y - c, "<": x - y - c + 1}
        gap = gaps.get(name, abs(y + c - x))
        return max(gap, 0) if gap <= d else INF

    more = {"disj": [unit], "sdisj": [last_x, last_y, unit, 7]}
    return name, [c, d, *more.get(name, [])], cost


def both_texts(domains, scope, name, parameters):
    counts = [len(parameters[1])] * 2 if name == "ssame" else []
    spelt = in_wcsp(Group([parameters[0], *counts, *parameters[1:]]))
    header = f"k {len(domains)} 9 1 {TOP}\n{in_wcsp(Group(domains))}\n"
    function = f"{{scope {in_cfn(scope)} type {name} params {in_cfn(parameters)}}}"
    return {
        "k.wcsp": f"{header}{in_wcsp(scope)} -1 {name} {spelt}",
        "k.cfn": f"{{[k <{TOP}] {in_cfn(domains)} [{function}]}}",
    }


GLOBALS = [alldiff, gcc, among, same, regular, maximum, clique]


@given(seeds)
@pytest.mark.parametrize("make", [*GLOBALS, knapsack, arithmetic])
def test_small_scopes_match_the_definition(tmp_path_factory, make, seed):
    rng = random.Random(seed)
    sizes = {knapsack: [2], arithmetic: [3, 6]}.get(make, [1, 2, 3, 3])
    domains = rng.choices(sizes, k=2 if make is arithmetic else rng.randint(1, 5))
    scope = rng.sample(range(len(domains)), len(domains))
    name, parameters, cost = make(rng, scope, rng.choice([0, 3, 3, 15, TOP]))
    costs = {values: cost([values[x] for x in scope]) for values in tuples_over(domains)}
    for file, text in both_texts(domains, scope, name, parameters).items():
        network = read_text(tmp_path_factory.getbasetemp(), file, text)
        assert network_solutions(network) == {v: c for v, c in costs.items() if c < TOP}


@given(seeds)
@pytest.mark.parametrize("make", GLOBALS)
def test_large_scopes_match_the_definition_through_added_variables(tmp_path_factory, make, seed):
    rng = random.Random(seed)
    domains = [*rng.choices([3, 4], k=7), 4]
    scope = rng.sample(range(8), 8)
    name, parameters, cost = make(rng, scope, rng.choice([1, 3, TOP]))
    text = both_texts(domains, scope, name, parameters)["k.wcsp"]
    network = read_text(tmp_path_factory.getbasetemp(), "k.wcsp", text)
    for _ in range(25):
        values = [rng.randrange(size) for size in domains]
        row, expected = network.variables.from_file(values), cost([values[x] for x in scope])
        assert network.cost(row) == (expected if expected < TOP else None)
        assert network.variables.to_file(row).tolist() == values
        # No other value of an added variable gives a second solution.
        if added := [x for x in range(8, len(row)) if network.domains[x] > 1]:
            x = rng.choice(added)
            row[x] = (row[x] + 1) % network.domains[x]
            assert network.cost(row) is None


def allowed(network):
    return " ".join("".join(map(str, values)) for values in objectives(network))


@pytest.mark.parametrize(
    ("function", "solutions"),
    [
        ("2 1 0 -1 knapsackv 3 2 1 2 2 0 0 1", "02"),
        ("2 0 1 -1 knapsackp 3 1 0 1 2 2 2 2 1", "02 12"),
        ("2 0 1 -1 salldiffkp hard 9", "01 02 10 12"),
        ("2 0 1 -1 sgcckp hard 9 1 1 2 2", "11"),
        ("2 0 1 -1 alldiff 1 1", "01 02 10 11 12"),
        ("2 0 1 -1 gcc 2 0 1 1 2 0 0 0", "01 10"),
        ("2 1 0 -1 wcsp 2 4 0 0\nin 2 2 2 9 2 2\n1 0 2 1 1 3\n1 1 0 1 1 1", "00 01 10"),
    ],
)
def test_hard_keywords_of_wcsp(tmp_path, function, solutions):
    assert allowed(read_text(tmp_path, "k.wcsp", f"k 2 3 1 9\n2 3\n{function}")) == solutions


def test_a_knapsack_with_groups_of_at_most_one(tmp_path):
    text = "k 3 2 1 9\n2 2 2\n3 0 1 2 -1 knapsackc 2 1 1 2 1 2 0 1 2 1"
    assert allowed(read_text(tmp_path, "k.wcsp", text)) == "001 011 110"


@pytest.mark.parametrize(
    ("variables", "name", "function", "solutions"),
    [
        ("[r g] [g b r]", "f", "alldiff [[] []]", "00 01 11 12"),
        ("[r g] [g b r]", "F_0_1", "alldiff [[0]]", "00 01 02 11 12"),
        ("[r g] [g b r]", "f", "gcc [[[1 2 2]] []]", "10"),
        ("[v1 v2] 3", "f", "gcc [[[1 2 2]] []]", "12"),
        ("[v1 v2] 3", "F_0_1", "gcc [[[1 2 2]] []]", "01"),
        ("[v-1 v0] [v-1 v0]", "F_0_1", "alldiff [[-1] []]", "00 01 10"),
        ("[r g] 3", "f", "knapsackp [3 [[[0 1]] [[2 2]]]]", "02"),
    ],
)
def test_cfn_compares_values_by_name(tmp_path, variables, name, function, solutions):
    network = read_text(
        tmp_path, "k.cfn", f"{{[k <9] [{variables}] [{name} {{[0 1] {function}}}]}}"
    )
    assert allowed(network) == solutions
    assert len(network.notes) == (name == "F_0_1" and "v" in variables)


def test_evidence_and_function_names_survive_added_variables(tmp_path):
    text = "k 7 4 2 9\n4 4 4 4 4 4 4\n7 0 1 2 3 4 5 6 -1 samong var 2 0 1 1 3\n1 0 1 0"
    network = read_text(tmp_path, "k.wcsp", text, evidence=dict.fromkeys(range(1, 7), 3))
    assert len(network.domains) > 7
    assert len(network.function_names) == len(network.functions)
    assert set(network.function_names) == {"0 (samong)", "1", "the evidence"}
    assert network.cost(network.variables.from_file([0] + [3] * 6)) is None  # 11 is past the bound


def test_a_negative_cost_keeps_a_dear_keyword_function_soft(tmp_path):
    text = "{[k <1] [2 2] [{[0 1] salldiff [var 5]} {[0] [-5 0]}]}"
    assert objectives(read_text(tmp_path, "k.cfn", text)) == {(0, 0): 0, (0, 1): -5, (1, 0): 0}


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("2 0 1 -1 wregular 1", "line 3: the keyword function 'wregular' is not supported"),
        ("2 0 1 -1 sregular edit 1", "metric 'edit'"),
        ("1 0 -1 >= 0 0", "needs two variables"),
        ("2 0 1 -1 knapsack 1 1 1", "two values"),
        ("1 0 -1 max 0 1 1 0 5", "outside its scope"),
        ("2 0 1 -1 alldiff 0 1 1 5", "delta costs"),
        ("2 0 1 -1 salldiffkp hard 3", "the upper bound as its cost"),
        ("2 0 1 -1 wcsp 0 9 0 0 in 1 3 0 9 3", "as many variables as its scope"),
        ("1 0 -1 wcsp 0 9 0 0 in 1 3 1 9 3 1 0 -1 wcsp", "within another"),
        ("-2 0 1 -1 >= 0 0", "cannot be shared"),
    ],
)
def test_other_keywords_are_refused_by_name(tmp_path, function, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, "k.wcsp", f"k 2 3 1 9\n3 3\n{function}")


def test_a_function_too_large_to_tabulate_is_refused_at_once(tmp_path):
    with pytest.raises(Refusal, match=r"k\.wcsp: line 3, keyword '>='.*too large"):
        read_text(tmp_path, "k.wcsp", "k 2 3 1 9\n-900000 -900000\n2 0 1 -1 >= 0 0")
