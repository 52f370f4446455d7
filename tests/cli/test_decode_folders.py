"""`decode` on the folders that `convert` makes."""

import json
from pathlib import Path

import pytest

import gmfolio
from support.command import run_command

# Each model's only variable has these costs, and each output takes the second value.
COSTS = {"a": [1, 2], "b.7": [3, 4], "sub/a": [5, 6], "sub/c": [7, 8]}


@pytest.fixture(autouse=True)
def converted(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in/sub").mkdir(parents=True)
    for name, costs in COSTS.items():
        gmfolio.write(gmfolio.Network.from_costs([2], {0: costs}), f"in/{name}.cfn")
    gmfolio.convert("in", "out", to_format="wcsp.gz", map="maps")


def answer(*names, text="1"):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def objectives(map, output):
    return {name: r.solutions[0].objective for name, r in gmfolio.decode(map, output).items()}


def test_outputs_go_with_maps_by_name_and_subfolder():
    expected = {"out/a.sol": 2, "out/b.7.wcsp.gz.out": 4, "out/c.txt": 8, "out/sub/a.wcsp.sol": 6}
    expected |= {"out/tb2/sub/a.sol": 6, "out/tb2/a.log.txt": 2}
    answer(*expected, "out/b.8.sol", "out/other/c.sol")
    assert objectives("maps", "out") == expected
    status, out, err = run_command("decode maps out --json")
    decoded = json.loads(out)["decoded"]
    assert {each["output"]: each["solutions"][0]["objective"] for each in decoded} == expected
    assert (status, err) == (0, "note: passed over out/b.8.sol and 1 more: no map has its name\n")
    assert objectives("maps", "out/sub/a.wcsp.sol") == {"out/sub/a.wcsp.sol": 6}
    assert objectives("maps/b.7.wcsp.gz.map", "out") == {"out/b.7.wcsp.gz.out": 4}


def test_an_output_that_fails_does_not_stop_the_others():
    gmfolio.convert("in/a.cfn", "out/", to_format="uai", map="maps")
    answer("out/a.sol", "out/a.wcsp.sol")
    answer("out/b.7.sol", text="1 1 1 1 1")
    status, out, err = run_command("decode maps out")
    assert status == 2
    assert out.startswith("output     out/a.wcsp.sol\nstatus     feasible\nobjective  2\n")
    assert out.endswith("decoded 1 of 3 outputs\n")
    unused, ambiguous, wrong = err.splitlines()
    assert "no output has its name" in unused and wrong.startswith("gmfolio: out/b.7.sol")
    assert "both maps/a.uai.map and maps/a.wcsp.gz.map could be its map" in ambiguous
    with pytest.raises(gmfolio.InputError, match="could be its map"):
        gmfolio.decode("maps", "out")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("in out", "in: the folder has no map"),
        ("maps in", "no output is named after a map, as a.wcsp.sol goes with a.wcsp.gz.map"),
        ("maps -", "standard input has no name"),
        ("maps missing", "missing: no such file or folder"),
        ("maps out --model in/a.cfn", "--model is the source of one map"),
    ],
)
def test_what_cannot_be_paired(line, words):
    status, _, err = run_command(f"decode {line}")
    assert status == 2 and words in err
