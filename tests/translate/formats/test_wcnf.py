import random

import pytest
from hypothesis import given

from gmfolio import InputError
from support.models import seeds, tuples_over
from support.reading import objectives, read_text


@given(seeds)
@pytest.mark.parametrize("dialect", ["cnf", "no top", "top", "2022"])
def test_random_formulas_cost_their_falsified_weight(tmp_path_factory, dialect, seed):
    rng = random.Random(seed)
    weights = [1] if dialect == "cnf" else [0, 1, 7, 2**62 + 1, 2**63 - 1, 2**64 - 1]
    weights += [None] * (dialect in ("top", "2022"))
    literals = [-4, -3, -2, -1, 1, 2, 3, 4]
    clauses = [
        (rng.choice(weights), rng.choices(literals, k=rng.choice([0, 1, 2, 2, 3, 3, 5, 70])))
        for _ in range(rng.randint(0, 9))
    ]
    clauses.append((1, [4]))
    counts = f"4 {len(clauses)}"
    headers = {
        "cnf": f"p cnf {counts}",
        "no top": f"p wcnf {counts} ",
        "top": f"p wcnf {counts} {2**66}",
    }
    lines = ["c p cnf 1 1", headers.get(dialect, "")]
    for weight, clause in clauses:
        first = {"cnf": ""}.get(dialect, weight)
        first = {"top": 2**66 + 1, "2022": "h"}[dialect] if weight is None else first
        lines += [rng.choice([" ", "\t", "\nc 1 0\n"]).join(map(str, [first, *clause, 0]))]
    network = read_text(tmp_path_factory.getbasetemp(), "m.wcnf", "\n".join(lines))
    paid = {
        values: [w for w, clause in clauses if all(values[abs(x) - 1] == (x < 0) for x in clause)]
        for values in tuples_over([2] * 4)
    }
    assert objectives(network) == {v: sum(ws) for v, ws in paid.items() if None not in ws}


def test_the_satlib_ending_and_unused_variables(tmp_path):
    network = read_text(tmp_path, "m.cnf", "p cnf 2 1\n1 0 c why\n%\n0\n")
    assert objectives(network) == {(0, 0): 1, (0, 1): 1, (1, 0): 0, (1, 1): 0}


def test_a_file_without_clauses_costs_nothing(tmp_path):
    assert objectives(read_text(tmp_path, "m.wcnf", "c nothing\n")) == {(): 0}


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("h 1 2 0 5 -1 0 3 -2 0", [None, 3, 5, 8]),
        ("5 -1 0 3 -2 0 h 1 2 0\n1 1 0", [None, 4, 5, 8]),
        ("h 1 2 0 5 -1 0 3 -2 0\n1 1 0 2 2 0", [None, 4, 7, 8]),
        ("p wcnf 2 3 9\n9 1 2 0 5 -1\n0 3 -2 0", [None, 3, 5, 8]),
        ("-7 1 0\n3 -2 0\n-1 0\nh 1 2 0", [None, -5, -1, 2]),
        ("p wcnf 2 3 9\n-7 1 0\n3 -2 0\n9 1 2 0", [None, -4, 0, 3]),
        ("h 1 2 0\n3 -1 0\n0.25 -2 0\n3 -1 0\ninf -1 -2 0", [None, 0.25, 6, None]),
        ("p wcnf 2 3 2.5\n2.5 1 2 0\n2 -1 0\n3 -2 0", [None, None, 2, None]),
        ("h 1 -2 >= 1\n0.5 1 0", [0.5, None, 0, 0]),
        ("h 1 1 -2 <= 2\nh <= 0", [0, 0, None, 0]),
        ("p wcnf+ 2 1 5\n5 w 2*1 -3*-2 >= 0", [None, 0, None, 0]),
    ],
)
def test_weights_constraints_and_clauses_that_share_a_line(tmp_path, text, costs):
    found = objectives(read_text(tmp_path, "m.wcnf", text))
    assert list(map(found.get, tuples_over([2, 2]))) == costs


def test_fractional_weights_follow_the_precision(tmp_path):
    network = read_text(tmp_path, "m.wcnf", "0.126 1 0", precision=2)
    assert objectives(network) == {(0,): 0.13, (1,): 0}


def test_a_long_clause_is_one_tuple(tmp_path):
    network = read_text(tmp_path, "m.wcnf", f"3 {' '.join(map(str, range(1, 581)))} 0")
    assert network.functions.nbytes < 5000
    assert [network.cost([0] * 580), network.cost([0] * 579 + [1])] == [3, 0]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.cnf", "1 2 0", "expected the line 'p cnf"),
        ("m.cnf", "p cnf 2\n1 0", "line 1: the p line lacks the number of clauses"),
        ("m.cnf", "p cnf 2 2\n1 0\n", "line 2: the p line promises 2 clauses"),
        ("m.cnf", "p cnf 2 1\n1 0\n2 0", "line 3: there are more clauses"),
        ("m.cnf", "p cnf 2 1\n1 3 0", "line 2: expected a literal from -2 to 2"),
        ("m.cnf", "p cnf 2 1\n1 2", "a literal, but the file ends"),
        ("m.cnf", "p cnf 2 1\n1 c 2\n0", "a literal, but found 'c'"),
        ("m.cnf", "p cnf 2000000000 1\n1 0", "renumber"),
        ("m.wcnf", "h 1 0\n1/3 1 0", "line 2: expected a weight, but found '1/3'"),
        ("m.wcnf", "-inf 1 0", r"1 - 2\^63 or less"),
        ("m.wcnf", "3 1 0\n4 0 1 0", "line 2: the line goes on after a 0"),
        ("m.wcnf", "4 0 1 0", "line 1: the line goes on after a 0"),
        ("m.wcnf", "4 1 0 2 3 0\nh 1 0", "line 1: the line goes on after a 0"),
        ("m.wcnf", "3 1 0\nh 0 -1 2 0", "line 2: the line goes on after a 0"),
        ("m.wcnf", "p wcnf 3 2 9\n4 1 0 0\n3 1 0", "line 2: the line goes on after a 0"),
        ("m.cnf", "p cnf 2 2\n1 0 2 0\n1 0", "line 2: there are more clauses .* after a 0"),
        ("m.wcnf", "p wcnf 2 3 3\n3 1 0\n-1 2 0\n3 1 2 0", "line 1: the top weight does not"),
        ("m.wcnf", "h 1 0\n5 1 2 <= 1", "line 2: a cardinality constraint .* must be hard"),
        ("m.wcnf", "h w 2*1 3 <= 1", "a whole weight times a literal, .* found '3'"),
        ("m.wcnf", "h w 2*0 <= 1", "a whole weight times a literal"),
        ("m.wcnf", "h w 9e18*1 <= 1", r"sum past 2\^62"),
        ("m.wcnf", f"{2**64} 1 0", r"2\^64 or more"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, name, text)


def test_a_percent_sign_cannot_end_a_file_that_has_no_count(tmp_path):
    with pytest.raises(InputError, match="line 2: expected a weight, but found '%'"):
        read_text(tmp_path, "m.wcnf", "h 1 2 0\n% the soft clauses\n5 -1 0\n3 -2 0\n")
