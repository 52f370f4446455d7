import gzip
import lzma

import pytest

import gmfolio
from support.reading import SAMPLES, objectives, read_text

UAI = SAMPLES["uai"]


@pytest.mark.parametrize(
    ("text", "observed"),
    [
        ("", {}),
        ("0", {}),
        ("1 0", {}),
        ("1 0 1", {0: 1}),
        ("2\n1 2\n0 1\n", {1: 2, 0: 1}),
        ("1\n1 1 2", {1: 2}),
        ("1\n2 1 2 0 1", {1: 2, 0: 1}),
        ("/* Evidence */\n1\n 2 0", {2: 0}),
        ("2 0 1 2 0", {0: 1, 2: 0}),
        ("2 0 1 0 1", {0: 1}),
        ("1 1 2 0", {2: 0}),
    ],
)
def test_each_dialect(tmp_path, text, observed):
    free = objectives(read_text(tmp_path, "m.uai", UAI))
    (tmp_path / "m.uai.evid").write_text(text)
    network = gmfolio.read(tmp_path / "m.uai")
    assert network.evidence == observed
    kept = [values for values in free if all(values[x] == a for x, a in observed.items())]
    assert objectives(network) == {values: free[values] for values in kept}
    assert f"m.uai.evid: {len(observed)} observed" in network.notes[-1]


def test_compressed_evidence_beside_a_compressed_model(tmp_path):
    (tmp_path / "m.uai.evid.gz").write_bytes(gzip.compress(b"1 2 1"))
    (tmp_path / "other").write_text("1 0 0")
    path = tmp_path / "m.uai.xz"
    path.write_bytes(lzma.compress(UAI.encode()))
    choices = [None, True, False, tmp_path / "other", {}]
    found = [gmfolio.read(path, evidence=choice).evidence for choice in choices]
    assert found == [{2: 1}, {2: 1}, {}, {0: 0}, {}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n3 0", r"evid, line 2: .*variable 3, but the model has 3"),
        ("1 0 2", "values are 0 to 1"),
        ("2 0 0 0 1", "both the values 0 and 1"),
        ("3 0 0 1", "announces 3 pairs"),
        ("2\n1 0 0\n1 0 1", "2 samples"),
        ("1 0 -1", "found '-1'"),
    ],
)
def test_bad_evidence_names_its_own_file(tmp_path, text, message):
    (tmp_path / "m.uai.evid").write_text(text)
    with pytest.raises(gmfolio.InputError, match=message):
        read_text(tmp_path, "m.uai", UAI)


def test_a_mapping_by_name_or_index(tmp_path):
    def observed(suffix, evidence):
        return read_text(tmp_path, f"m.{suffix}", SAMPLES[suffix], evidence=evidence).evidence

    assert observed("erg", {"Café": "open", 0: "no"}) == {1: 1, 0: 0}
    assert observed("erg", {"Rain": True}) == {0: 1}
    assert observed("xml", {"P": 4, 1: 1}) == {0: 2, 1: 1}
    with pytest.raises(gmfolio.InputError, match="'Snow', which is not a variable"):
        observed("erg", {"Snow": 0})
    with pytest.raises(gmfolio.InputError, match="its values are 'no', 'yes'"):
        observed("erg", {"Rain": "maybe"})


def test_two_names_of_one_variable_cannot_be_observed_apart(tmp_path):
    text = "var 1..3: x :: output_var;\nvar 1..3: y :: output_var = x;\nsolve satisfy;\n"
    (tmp_path / "a.fzn").write_text(text)
    with pytest.raises(gmfolio.InputError, match="two variables that the model makes equal"):
        gmfolio.read(tmp_path / "a.fzn", evidence={"x": 1, "y": 2})
