"""The examples of the manual run as they are written, and its links lead somewhere."""

import re

import pytest

from gmfolio.solve import backends
from support.manual import ROOT, examples, prose, run_examples

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [target.partition("#")[::2] for target in targets if "://" not in target]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Set, so that it is put back after an example with --solver-file.
    monkeypatch.setenv(backends.SOLVER_FILE_VARIABLE, "")
    # `bench` would start a process for each.
    monkeypatch.setattr(backends, "installed", lambda: [backends.find("native")])
    return lambda page: run_examples(page, monkeypatch)


@each(list(filter(examples, PAGES)))
def test_the_examples_run(page, run):
    run(page)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("sh", "gmfolio solve model.uai --time-limt 1"),
        ("sh", "make nothing"),
        ("console", "$ gmfolio solve model.uai\nstatus feasible\n..."),
        ("python", "assert gmfolio.read('model.uai').name == 'other'"),
        ("pycon", ">>> gmfolio.optimize(gmfolio.read('model.uai')).status\n'feasible'"),
    ],
)
def test_a_wrong_example_is_caught(kind, text, run, tmp_path):
    (page := tmp_path / "page.md").write_text(f"```{kind}\n{text}\n```\n")
    with pytest.raises(AssertionError):
        run(page)


@each([*PAGES, *ROOT.glob("models/*.md"), *ROOT.glob("data/*.md")])
def test_links_and_the_names_of_source_files_lead_somewhere(page):
    for path, anchor in links(page):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
    folders = "gmfolio|translate|solve|portfolio|cpp|tests|benchmarks"
    for path in re.findall(rf"[` ]((?:{folders})/[a-z_\d/]+\.(?:py|[ch]pp|txt|sh))\b", prose(page)):
        assert (ROOT / path).exists(), path


def test_the_index_has_every_page():
    listed = {path for path, _ in links(ROOT / "docs" / "README.md")}
    assert {page.name for page in PAGES} - {"README.md"} <= listed
