"""Help, completion, and the suggestions for slips of the keyboard."""

import os
import re
import shlex
import subprocess
import sys

import pytest
import typer

from gmfolio import cli
from support.command import run_command


@pytest.fixture(autouse=True)
def plain_wide_terminal(monkeypatch):
    from typer import rich_utils

    # Typer forces colours where it finds itself in GitHub Actions.
    monkeypatch.setattr(rich_utils, "FORCE_TERMINAL", False)
    monkeypatch.setenv("COLUMNS", "200")


@pytest.mark.parametrize("name", cli.COMMANDS)
def test_help_has_an_example_that_the_command_takes(name):
    status, out, _ = run_command(f"{name} -h")
    words = shlex.split(re.search(rf"Example: gmfolio {name} (.*)", out)[1])
    command = typer.main.get_command(cli._application([name])).commands[name]
    assert (status, command.make_context(name, words).args) == (0, [])
    assert all(parameter.help for parameter in command.params)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("slove x", "'solve'"),
        ("solve x --timelimit 3", "--time-limit"),
        ("solve x --out y", "--output"),
        ("train x --output y", "options: --out"),
        ("bench x --out y --solvers nativ", "did you mean native?"),
        ("generate isng x.uai", "did you mean ising?"),
        (shlex.quote(__file__), "did you mean `gmfolio solve "),
    ],
)
def test_a_slip_gets_a_suggestion(line, hint):
    status, _, err = run_command(line)
    assert status == 2
    assert hint in err


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("solve", "solve solvers"),
        ("solve x --time", "--time-limit"),
        ("solve x --solver highs-t", "highs-tuple"),
        ("solve x --solver a", "auto"),
        ("solve x --from wcs", "wcsp"),
        ("solve x --output-format m", "maxsat"),
        ("solve x", ""),
        ("bench x --solvers native,rc2-d", "native,rc2-direct"),
        ("convert x y --from er", "ergo"),
        ("convert x y --to er", ""),
        ("convert x y --encoding ", "direct tuple"),
        ("decode x y --dialect gl", "glpk"),
        ("generate isi", "ising"),
        ("evaluate x --folds fam", "families"),
        ("train x --method k", "k-means"),
    ],
)
def test_completion(line, offered, monkeypatch):
    monkeypatch.setenv("_GMFOLIO_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"gmfolio {line}")
    monkeypatch.setenv("COMP_CWORD", str(line.count(" ") + 1))
    assert run_command([]).out.split() == offered.split()


def test_bash_completes_with_the_script_that_the_command_prints(tmp_path):
    (tmp_path / "gmfolio").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m gmfolio "$@"\n')
    (tmp_path / "gmfolio").chmod(0o755)
    script = """
        eval "$(gmfolio --show-completion; true)"
        COMP_WORDS=(gmfolio solve x.uai --solver toulbar2-v) COMP_CWORD=4
        _gmfolio_completion gmfolio
        echo "${COMPREPLY[@]}"
    """
    env = {**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    offered = subprocess.check_output(["bash", "-c", script], env=env, text=True)
    assert offered.split() == ["toulbar2-vac", "toulbar2-vns"]
