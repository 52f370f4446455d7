"""The schedule of `auto`, with back ends that only note their turn and then act a part."""

import math
import time
from dataclasses import replace

import pytest

import gmfolio
from gmfolio.portfolio.ranking import load_selector, time_shares
from gmfolio.portfolio.relay import Relay
from gmfolio.portfolio.selection.schedule import Slot
from gmfolio.portfolio.selection.training import train_on
from gmfolio.solve.ledger import Ledger
from gmfolio.solve.limits import Limits
from support import runs
from support.backends import assert_m_best
from support.models import Model, Table

MODEL = Model([2, 3], [Table([0, 1], {(0, 0): 5, (1, 2): 2}, default=9)])


def preferring_a_then_b(cutoff=0.2):
    table = runs.run_table([[0.01, 0.02, 0.03]], cutoff=cutoff)
    return train_on(table, "single-best", 0).selector


@pytest.fixture
def relay(monkeypatch):
    def run(parts, seconds=math.inf, selector=None, m=1):
        def noting(name, part):
            return lambda task, report: run.turns.append((name, task)) or part(task, report)

        made = (runs.made_up(name, noting(name, part)) for name, part in parts.items())
        runs.register(monkeypatch, *made)
        ledger = Ledger(MODEL.network(), m)
        Relay(ledger, Limits(time.monotonic() + seconds), selector or preferring_a_then_b()).run()
        return ledger.result()

    run.turns = []
    return run


def names(relay):
    return "".join(name for name, _ in relay.turns)


def hungry(task, report):
    report.solutions([0, 0])
    report.bound(1)
    raise MemoryError


def unwilling(task, report):
    raise gmfolio.Refusal("it is too large")


def test_one_that_drops_out_yields_to_the_next_with_what_it_found(relay):
    result = relay({"z": runs.honest, "c": unwilling, "b": runs.crashing, "a": hungry})
    assert names(relay) == "abcz"
    assert relay.turns[-1][1].network.upper_bound == 5
    assert (result.status, result.solver, result.solutions[0].objective) == ("optimal", "z", 2)
    assert ["out of memory" in result.notes[0], "b failed" in result.notes[1]] == [True, True]


def test_a_wrong_first_pick_leaves_time_for_the_second(relay):
    result = relay({"a": runs.dawdling, "b": runs.honest}, 2, preferring_a_then_b(cutoff=100))
    assert (names(relay), result.status, result.stopped) == ("ab", "optimal", None)


def test_without_a_limit_every_solver_gets_its_turn(relay):
    parts = {"a": runs.dawdling, "b": runs.dawdling, "c": runs.honest}
    assert_m_best(relay(parts, m=3), MODEL, 3)
    assert names(relay)[0] == "a"


def test_presolvers_run_first(relay):
    selector = replace(preferring_a_then_b(), presolve=(Slot(2, 0.05), Slot(1, 30)))
    assert (
        relay({"a": runs.honest, "b": runs.honest, "c": runs.dawdling}, 60, selector).solver == "b"
    )
    assert "a" not in names(relay)


def test_how_it_ends_without_a_proof(relay):
    result = relay({"a": hungry, "b": runs.dawdling}, 0.5)
    assert (result.status, result.bound, result.stopped) == ("feasible", 1, "time limit")
    assert relay({"a": hungry}).stopped == "memory limit"
    with pytest.raises(gmfolio.Failure, match="a failed"):
        relay({"a": runs.crashing, "b": unwilling})
    with pytest.raises(gmfolio.Refusal, match="too large"):
        relay({"a": unwilling})


def test_for_many_solutions_a_solver_that_lists_them_leads():
    made = [runs.made_up(name, runs.honest, m_best="blocking") for name in "ab"]
    made.append(runs.made_up("c", runs.honest))
    one, many = (time_shares(preferring_a_then_b(), {}, made, m=m, seconds=10) for m in (1, 5))
    assert list(one.items()) == [("a", 0.8), ("b", 0.2), ("c", 0)]
    assert list(many.items()) == [("c", 0.5), ("a", 0.4), ("b", 0.1)]


def test_a_selector_for_other_solvers_or_features_is_refused(tmp_path):
    with pytest.raises(gmfolio.InputError, match="none of its solvers is known here"):
        load_selector(runs.FIXTURES / "selector-v1.npz")
    selector = gmfolio.Selector.load(runs.FIXTURES / "selector-v1.npz")
    replace(selector, feature_names=("variables", "mood", "functions")).save(tmp_path / "x.npz")
    with pytest.raises(gmfolio.InputError, match="needs the feature 'mood'"):
        load_selector(tmp_path / "x.npz")
