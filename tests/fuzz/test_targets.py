"""The fuzzers run seldom, so these tests keep them in step with the parsers."""

import pytest

from fuzz import python_targets
from fuzz.targets import TARGETS, seeds


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_has_its_sources_and_seeds(name, tmp_path):
    target = TARGETS[name]
    assert len(target.source_files()) >= len(target.sources.split())
    assert next(seeds(name, tmp_path))


@pytest.mark.parametrize("name", python_targets.TARGETS)
def test_the_first_seed_of_each_file_is_sound(name, tmp_path):
    """A seed that is refused at once would leave the parser behind that check untried."""
    target = python_targets.TARGETS[name](tmp_path)
    for file, contents in target.files.items():
        (tmp_path / file).write_bytes(contents[0])
        target.read(tmp_path / file)
