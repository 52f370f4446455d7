"""The walk in docs/training.md, run as it is written."""

import re
import shlex
from pathlib import Path

import pytest

from gmfolio.cli import main
from support.models import network_solutions
from support.runs import write_instance

MANUAL = (Path(__file__).parents[2] / "docs" / "training.md").read_text()


def first_block(language):
    return re.search(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1]


def test_from_a_folder_to_a_solve(tmp_path, monkeypatch, capsys):
    pytest.importorskip("matplotlib")
    pytest.importorskip("pysat")
    monkeypatch.chdir(tmp_path)
    for seed in range(3):
        write_instance(tmp_path / "instances" / f"family{seed % 2}" / f"{seed}.wcsp", seed)
    write_instance(tmp_path / "new.wcsp", 9)
    printed = {}
    for line in first_block("sh").splitlines():
        _, *arguments = shlex.split(line)
        with pytest.raises(SystemExit) as exit:
            main(arguments)
        assert exit.value.code == 0
        printed[arguments[0]] = capsys.readouterr().out
    assert "6 of the 6 runs" in printed["bench"]
    assert "Virtual best" in printed["evaluate"]
    assert "Cactus plot" in (tmp_path / "report.html").read_text()
    assert "falls back on the single best" in printed["train"]
    assert re.search(
        r"induced width +1\n.*running order\n +(native|rc2)", printed["info"], re.DOTALL
    )
    assert "optimal" in printed["solve"].lower()

    exec(first_block("python"), made := {})
    optimum = min(network_solutions(made["gmfolio"].read("new.wcsp")).values())
    assert made["result"].solutions[0].objective == optimum
