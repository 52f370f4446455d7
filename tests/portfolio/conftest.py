import pytest

from gmfolio.portfolio.selection import training


@pytest.fixture(autouse=True)
def small_forests(monkeypatch):
    monkeypatch.setattr(training, "_TREES", 6)
    monkeypatch.setattr(training, "_TRIAL_TREES", 2)
