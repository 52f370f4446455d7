"""LP and MPS files as other tools write them, against brute force."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gmfolio
from support.exporters import TOOLS, exported_program
from support.programs import file_solutions

_MODELS = 500 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 30


def rounded(objectives):
    return {round(float(objective), 5) for objective in objectives}


@pytest.mark.parametrize("tool", TOOLS)
def test_each_flavour_has_the_objectives_of_brute_force(tmp_path, tool):
    if not (shutil.which(tool) if tool in ("glpsol", "cbc") else importlib.util.find_spec(tool)):
        pytest.skip(f"{tool} is not installed")
    command = [sys.executable, "-m", "support.exporters", tool, tmp_path, "0", str(_MODELS)]
    subprocess.run(command, check=True, cwd=Path(__file__).parents[2])
    assert len(list(tmp_path.glob("*-*"))) >= _MODELS
    for seed in range(_MODELS):
        program, _ = exported_program(tool, seed)
        expected = rounded(program.solutions().values())
        for path in tmp_path.glob(f"{seed}-*"):
            network = gmfolio.read(path)
            assert rounded(objective for _, objective in file_solutions(network)) == expected, path
            if len(expected) > 1:
                assert network.objective.sense == ("max" if program.maximize else "min"), path
