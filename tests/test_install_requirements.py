"""The install where a wheel is missing, with a pip that records what it is asked for."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[1] / "install_requirements.py"


def installed_without(missing, monkeypatch, *extras):
    """Returns the requirements that pip has installed, and how often it ran."""
    installed, runs = set(), []

    def pip(command, **settings):
        runs.append(command)
        wanted = {word.partition(">")[0] for word in command[4:] if not word.startswith("-")}
        if absent := sorted(wanted & missing):
            error = f"ERROR: No matching distribution found for {absent[0]}\n"
            return subprocess.CompletedProcess(command, 1, "", error)
        installed.update(wanted)
        return subprocess.CompletedProcess(command, 0, "", "")

    monkeypatch.setattr(subprocess, "run", pip)
    monkeypatch.setattr(sys, "argv", [str(SCRIPT), *extras])
    runpy.run_path(str(SCRIPT), run_name="__main__")
    return installed, len(runs)


def test_an_ordinary_platform_gets_everything_at_once(monkeypatch, capsys):
    installed, runs = installed_without(set(), monkeypatch, "all")
    assert {"numpy", "pytoulbar2", "ortools", "h5py"} <= installed
    assert (runs, capsys.readouterr().out) == (1, "")


def test_only_what_has_no_wheel_is_left_out(monkeypatch, capsys):
    everything, _ = installed_without(set(), monkeypatch, "all")
    missing = {"pytoulbar2", "ortools"}
    assert installed_without(missing, monkeypatch, "all")[0] == everything - missing
    said = capsys.readouterr().out
    assert "without pytoulbar2: No matching" in said and "without ortools" in said


def test_an_essential_requirement_is_never_left_out(monkeypatch):
    with pytest.raises(SystemExit, match="found for numpy"):
        installed_without({"numpy"}, monkeypatch)
