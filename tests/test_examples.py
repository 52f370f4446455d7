from pathlib import Path

import pytest

import gmfolio

EXAMPLES = Path(__file__).parents[1] / "data" / "examples"


def test_the_diagnosis_blames_the_battery():
    result = gmfolio.optimize(gmfolio.read(EXAMPLES / "diagnosis.erg"))
    [best] = result.solutions
    assert (best.assignment["battery"], best.assignment["headlights"]) == ("weak", "dim")
    factors = 0.15 * 0.97 * 0.25 * 0.98 * 0.96 * 0.94 * 0.80 * 0.75 * 0.90 * 0.45
    assert best.probability == pytest.approx(factors)


def test_two_searches_agree_on_the_satellite_schedule():
    network = gmfolio.read(EXAMPLES / "satellite.cfn")
    ours = gmfolio.optimize(network, solver="native")
    theirs = gmfolio.optimize(network, solver="native", options={"algorithm": "aobb"}, seed=1)
    assert ours.status == theirs.status == "optimal"
    assert ours.solutions[0].objective == theirs.solutions[0].objective
