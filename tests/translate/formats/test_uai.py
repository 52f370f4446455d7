import math
import random

import pytest
from hypothesis import given

from gmfolio import InputError
from support.models import seeds, tuples_over
from support.reading import objectives, read_text

SPELLINGS = ["%r", "%.3f", "%.18e", "%.25f", "%.2E", "+%.4f", "%.0f", "%.0f."]
ERGO = "2 2 2 0 1 0\n/* Probabilities */ 2 .3 .7 4 .9 .1 .4 .6\n"


@given(seeds)
@pytest.mark.parametrize("suffix", ["uai", "LG"])
def test_random_models_score_as_written(tmp_path_factory, suffix, seed):
    rng = random.Random(seed)
    domains = [rng.randint(1, 3) for _ in range(4)]
    scopes = [rng.sample(range(4), rng.randint(0, 3)) for _ in range(rng.randint(0, 5))]
    words, logs = ["MARKOV", 4, *domains, len(scopes)], []
    words += [word for scope in scopes for word in (len(scope), *scope)]
    for scope in scopes:
        keys = list(tuples_over(domains[x] for x in scope))
        entries = [rng.choice(SPELLINGS) % (rng.random() * 10 ** rng.randint(-3, 3)) for _ in keys]
        words += [len(keys), *entries]
        numbers = map(float, entries)
        if suffix == "uai":
            numbers = [math.log(p) if p else -math.inf for p in numbers]
        logs.append(dict(zip(keys, numbers, strict=True)))
    text = "".join(f"{word}{rng.choice([' ', '  ', chr(9), chr(10)])}" for word in words)
    network = read_text(tmp_path_factory.getbasetemp(), f"m.{suffix}", text)
    scores = {
        values: math.fsum(t[tuple(values[x] for x in s)] for s, t in zip(scopes, logs, strict=True))
        for values in tuples_over(domains)
    }
    expected = {values: score for values, score in scores.items() if score > -math.inf}
    assert objectives(network) == pytest.approx(expected, rel=0, abs=network.objective.rounding)
    assert network.objective.rounding < 4e-9


def test_entries_beyond_the_range_of_doubles(tmp_path):
    network = read_text(tmp_path, "m.uai", "c note\nmarkov 1 3 1 1 0 3 1e-400 2e+999 -0.0")
    expected = {(0,): -400 * math.log(10), (1,): math.log(2) + 999 * math.log(10)}
    assert objectives(network) == pytest.approx(expected, rel=0, abs=1e-8)


def test_lg_forbids_by_infinity_or_a_huge_entry(tmp_path):
    network = read_text(tmp_path, "m.LG", "MARKOV 1 4 1 1 0 4 -inf -1e300 -2.5 0")
    assert objectives(network) == {(2,): -2.5, (3,): 0}


FAMILY = "BAYES\n3\n2 2 2\n3\n1 0{0}\n1 1{0}\n3 0 1 2{0}\n2 .5 .5\n2 .5 .5\n8 {1}"
STANDARD = [0.1, 0.9, 0.2, 0.8, 0.3, 0.7, 0.4, 0.6]


@pytest.mark.parametrize(
    ("comment", "entries", "table", "note"),
    [
        ("", ".1 .9 .2 .8 .3 .7 .4 .6", STANDARD, None),
        ("", ".1 .9 .2 .8 # half\n.3 .7 .4 .6 # all", STANDARD, None),
        ("", ".1 .3 .2 .4 .9 .7 .8 .6", STANDARD, "pgmpy's order"),
        ("", ".1 .3 .2 .4 .9 .7 .8 .59", [*STANDARD[:7], 0.59], "pgmpy's order"),
        ("", ".501 .502 .5 .5 .499 .498 .5 .5", [.501, .499, .5, .5, .502, .498, .5, .5], "pgmpy"),
        ("   # x", ".1 .9 .3 .7 .2 .8 .4 .6", STANDARD, "pyAgrum's order"),
        (" # x", ".1 .9 .2 .8 .2 .8 .4 .6", [0.1, 0.9, 0.2, 0.8, 0.2, 0.8, 0.4, 0.6], None),
        # Neither order sums to 1, and both do and agree.
        ("", ".1 .2 .3 .4 .5 .6 .7 .8", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8], None),
        ("", ".1 .9 .9 .1 .9 .1 .1 .9", [0.1, 0.9, 0.9, 0.1, 0.9, 0.1, 0.1, 0.9], None),
    ],
)  # fmt: skip
def test_the_order_of_conditional_tables(tmp_path, comment, entries, table, note):
    network = read_text(tmp_path, "m.uai", FAMILY.format(comment, entries))
    assert [4 * math.exp(score) for score in objectives(network).values()] == pytest.approx(table)
    assert [note in said for said in network.notes] == [True] * (note is not None)


def test_a_table_that_sums_to_1_in_two_orders_keeps_the_formats_and_gets_a_note(tmp_path):
    network = read_text(tmp_path, "m.uai", "BAYES 2 3 3 2 1 0 2 0 1 3 1 0 0 9 0 1 0 0 0 1 1 0 0")
    assert objectives(network) == {(0, 1): 0}
    assert "ambiguous" in network.notes[0]


def test_comments_that_may_or_may_not_be_pyagrums_are_refused(tmp_path):
    with pytest.raises(InputError, match="line 5: the order of the tables is ambiguous"):
        read_text(tmp_path, "m.uai", FAMILY.format(" # x", ".1 .9 .2 .8 .3 .7 .4 .6"))


@pytest.mark.parametrize(
    ("comment", "second"), [("{0, 1}", 3), ("{1, 0}", 2), ("{0, 2}", 2), ("{0,}", 2), ("f", 2)]
)
def test_a_comment_may_give_a_markov_tables_order(tmp_path, comment, second):
    network = read_text(tmp_path, "m", f"# grid\nMARKOV 2 2 2 1 2 0 1\n4 # {comment}\n1 2 3 4")
    assert objectives(network)[0, 1] == pytest.approx(math.log(second))


def test_precision_sets_the_scale(tmp_path):
    network = read_text(tmp_path, "m.uai", "MARKOV 1 2 1 1 0 2 1 0.5", precision=2)
    assert objectives(network) == {(0,): 0, (1,): -0.69}
    assert network.objective.rounding == pytest.approx(math.log(2) - 0.69)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "MARKOV or BAYES, but the file ends"),
        ("SPARSEMARKOV 1 2", "found 'SPARSEMARKOV'"),
        ("MARKOV\n1\n0", "line 3: expected a domain size from 1"),
        ("MARKOV 2 2 2 1\n2 1 1", "line 2: a scope holds variable 1 twice"),
        ("MARKOV 2 2 2 1\n1 2", "line 2: expected a variable from 0 to 1"),
        ("MARKOV 1 2 1 1 0\n\n3 1 1 1", "line 3: table 0 declares 3 entries, but its scope has 2"),
        ("MARKOV 1 2 1 1 0 2\n1\n\n", "line 2: expected a table entry, but the file ends"),
        ("MARKOV 1 2 1 1 0 2 1 nan", "found 'nan'"),
        ("MARKOV 1 2 1 1 0 2 1 0,5", "found '0,5'"),
        ("MARKOV 1 2 1 1 0 2 1 inf", "infinite"),
        ("MARKOV 1 2 1 1 0 2 1 -1", "negative.*lg"),
        ("MARKOV 1 2 1 1 0 2 1 1 1", "nothing after the last table"),
        ("MARKOV 2000000000 2", "a domain size, but the file ends"),
        ("MARKOV 2 1000000 1000000 1 2 0 1 1000000000000 1", "a table entry, but the file ends"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, "m.uai", text)


@pytest.mark.parametrize(
    ("trailer", "assignment", "notes"),
    [
        ("", None, 0),
        ("/* Names   */\nA\nB\n/* Labels */\nu v\nu w\n/* Centers */ 1 2", {"A": "v", "B": "w"}, 0),
        ("A B u v u w", {"A": "v", "B": "w"}, 0),
        ("/*Names*/\nWet grass\nRain\n", {"Wet grass": 1, "Rain": 1}, 0),
        ("/* Names */ A B /* Labels */ u v u", {"A": 1, "B": 1}, 1),
        ("/* Names */ A A /* Labels */ u v u w", None, 1),
    ],
)
def test_ergo_names_and_labels(tmp_path, trailer, assignment, notes):
    network = read_text(tmp_path, "m.erg", ERGO + trailer)
    products = {values: math.exp(score) for values, score in objectives(network).items()}
    assert products == pytest.approx({(0, 0): 0.27, (0, 1): 0.03, (1, 0): 0.28, (1, 1): 0.42})
    assert network.variables.assignment([1, 1]) == assignment
    assert len(network.notes) == notes


def test_ergo_refuses_stray_entries(tmp_path):
    with pytest.raises(InputError, match=r"line 4: expected /\* Names"):
        read_text(tmp_path, "m.erg", ERGO + "\n0.5 0.5")
