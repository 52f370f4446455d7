"""The library takes no more than it is allowed, and leaves its host as it found it."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from gmfolio.solve import backends
from support import host
from support.backends import hard_model, solved


def test_a_thousand_solves_and_solves_from_threads_leak_and_disturb_nothing(tmp_path):
    pytest.importorskip("highspy")
    pytest.importorskip("pysat")
    done = subprocess.run(
        [sys.executable, "-P", host.__file__],
        cwd=tmp_path,
        env={**os.environ, "TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    found = json.loads(done.stdout)
    assert found["changed"] == []
    assert found["error"] < 2e-6
    assert found["growth"] < 2**20


def test_the_engine_keeps_to_the_memory_limit_by_itself():
    """Nothing can stop it in the caller's process, so it is measured in another."""
    apart, limit = replace(backends.find("native"), in_process=False), 80 * 2**20
    options = {"algorithm": "aobb", "i-bound": 21, "preprocess": False}
    network = hard_model(40).network()
    held, tight = solved(apart, network, options=options, memory=limit)
    free, loose = solved(apart, network, options=options, memory=10 * limit)
    assert tight.peak_memory < limit < loose.peak_memory
    assert held.status == free.status == "optimal"
    assert held.bound == free.bound
