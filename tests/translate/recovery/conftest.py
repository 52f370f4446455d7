import shutil

import pytest


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One folder for all of a property test's examples."""
    return tmp_path_factory.mktemp("recovery")


@pytest.fixture(scope="session")
def minizinc():
    return shutil.which("minizinc") or pytest.skip("minizinc is not installed")
