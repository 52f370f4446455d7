"""Other people's solvers, each run on a file that we wrote. Each returns its output's path."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

_PYTOULBAR2 = """
import sys, pytoulbar2
model = pytoulbar2.CFN(verbose=0)
try:
    model.Read(sys.argv[1])
    model.Solve(showSolutions=3)
except pytoulbar2.pytb2.Contradiction:
    print("No solution found by initial propagation!")
"""


class Crash(Exception):
    """toulbar2 crashes on a few valid files, where loading fixes a wide table's variables."""


def _run(path, *command, printed=True):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} is not installed")
    output = Path(f"{path}.out")
    output.unlink(missing_ok=True)
    words = [str(word).replace("{output}", str(output)) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=60, cwd=path.parent)
    if done.returncode < 0:
        raise Crash(done.args)
    if printed:
        output.write_text(done.stdout)
    assert output.exists(), done.stdout + done.stderr
    # CBC warns of what it could not read, and carries on.
    assert "###" not in done.stdout
    return output


def toulbar2(path, style=1):
    return _run(path, "toulbar2", path.name, f"-s={style}")


def pytoulbar2(path):
    pytest.importorskip("pytoulbar2")
    return _run(path, sys.executable, "-c", _PYTOULBAR2, path.name)


def cbc(path):
    return _run(path, "cbc", path, "solve", "solution", "{output}", printed=False)


def glpk(path):
    kind = "--lp" if path.suffix == ".lp" else "--freemps"
    return _run(path, "glpsol", kind, path, "--output", "{output}", printed=False)


def gecode(path, *options):
    return _run(path, "minizinc", "--solver", "gecode", *options, path)


def highs(path):
    highspy = pytest.importorskip("highspy")
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    assert solver.readModel(str(path)) != highspy.HighsStatus.kError
    solver.run()
    solver.writeSolution(f"{path}.out", 0)
    return Path(f"{path}.out")


def pysat(path):
    rc2 = pytest.importorskip("pysat.examples.rc2")
    with rc2.RC2(pytest.importorskip("pysat.formula").WCNF(from_file=str(path))) as solver:
        model = solver.compute()
        found = f"s OPTIMUM FOUND\no {solver.cost}\nv {' '.join(map(str, model or ()))}\n"
    output = Path(f"{path}.out")
    output.write_text("s UNSATISFIABLE\n" if model is None else found)
    return output
