import os
import tempfile
from pathlib import Path

import pytest

from support.backends import eventually, processes_in


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where the runs' folders go. The test must leave no file and no process there."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
    monkeypatch.setattr(tempfile, "tempdir", None)
    yield folder
    eventually(lambda: not processes_in(folder) and not any(folder.iterdir()))
