import json

import pytest
from hypothesis import given

import gmfolio
from support.models import Linear, Model, Table, random_model, seeds, tuples_over
from support.outing import BEST, outing


@given(seeds)
def test_verdicts_match_brute_force(seed):
    model = random_model(seed, variables=4, max_domain=3)
    network = model.network()
    for values in tuples_over(model.domains):
        verdict = gmfolio.check(network, values)
        assert verdict.objective == model.cost(values)
        assert verdict.feasible == (model.cost(values) is not None)


@pytest.mark.parametrize(
    "text",
    [
        "0 1 1",
        "0,1,1\n",
        "0\r\n1\r\n\r\n1\r\n",
        "[0, 1, 1]",
        "3 0 1 1",
        "# best\nsat hill yes",
        "day=sat place=hill picnic=yes",
        "picnic = yes\nday = sat\nplace = 1",
        "day: sat\nplace: hill\npicnic: yes",
        "variable;value\nday;sat\nplace;hill\npicnic;yes",
        "Answer: best\n,,\nid,Value,Variable,\n1,sat,day,\n2,hill,place,\n,,\n3,yes,picnic,",
        "day\tsat\nplace\thill\npicnic\tyes",
        "day,place,picnic\nsat,hill,yes",
        "day = sat;\nplace = hill;\npicnic = yes;",
        "MPE\n3 0 1 1",
        "New solution: -5.5 (0 backtracks)\n day=sat place=hill picnic=yes",
        "status     optimal\nsolution\n  day    = sat\n  place  = hill\n  picnic = yes",
        "status     optimal\nsolution 1: -5.5\n  0 1 1\nsolution 2: -4\n  1 0 1",
        json.dumps(BEST["assignment"]),
        json.dumps({"status": "optimal", "solutions": [BEST]}, indent=1),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_way_to_spell_a_solution(tmp_path, text, encoding):
    (tmp_path / "a").write_text(text, encoding)
    verdict = gmfolio.check(outing(), tmp_path / "a")
    assert {key: getattr(verdict, key) for key in BEST} == BEST
    assert not verdict.notes


@pytest.mark.parametrize("text", ["-1 2 -3", "2 -3 -1 0", "010", "o 4\nv -1 2 -3", "o 4\nv 010"])
def test_propositions_may_be_literals_or_digits(tmp_path, text):
    (tmp_path / "a").write_text(text)
    network = Model([2, 2, 2], [Table([1], {(1,): 4})]).network()
    assert gmfolio.check(network, tmp_path / "a").values == [0, 1, 0]


def test_what_is_broken_is_named():
    def broken(network, solution):
        verdict = gmfolio.check(network, solution)
        assert (verdict.feasible, verdict.objective) == (False, None)
        return verdict.broken

    assert broken(outing(), {"day": "sat", "place": "town", "picnic": "no"}) == (
        "function 0 (counted from 0), which forbids day = sat, place = town"
    )
    assert broken(outing(evidence={"picnic": "no"}), [0, 1, 1]) == (
        "the evidence picnic = no: the solution has picnic = yes"
    )
    assert broken(Model([2], [Table([0], {(1,): 5})], 5).network(), [1]) == (
        "the model's bound: the objective is 5, and must be better than 5"
    )
    assert broken(
        Model([2] * 9, [Linear(range(9), [[0, 1]] * 9, 1, 1)]).network(), [0] * 9
    ).startswith("linear constraint 0")


def test_a_wrong_claim_is_pointed_out(tmp_path):
    (tmp_path / "a").write_text(json.dumps(BEST | {"objective": -6.5}))
    [note] = gmfolio.check(outing(), tmp_path / "a").notes
    assert note == "the file claims the objective -6.5, not -5.5"


@pytest.mark.parametrize(
    ("solution", "cause"),
    [
        ([0, 1], "has 2 values, but the model has 3 variables"),
        ([0, 3, 1], "gives 'place' '3', but its value indices are 0, 1, 2"),
        ([0, -1, 1], "gives 'place' '-1'"),
        ([0, 0.5, 1], "gives 'place' '0.5'"),
        ({"day": "sat", "place": "hill"}, "no value to 'picnic'"),
        (BEST["assignment"] | {"rain": 1}, "names 'rain', which is not a variable"),
        (BEST["assignment"] | {"day": "mon"}, "its values are sat, sun"),
    ],
)
def test_what_is_no_assignment_is_an_error(solution, cause):
    with pytest.raises(gmfolio.InputError, match=cause):
        gmfolio.check(outing(), solution)
