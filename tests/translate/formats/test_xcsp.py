import pytest

from gmfolio import InputError
from support.reading import SAMPLES, objectives, read_text

WEIGHTED = SAMPLES["xml"]
CSP = """<instance><presentation format="XCSP 2.1"/>
<domains><domain name="D">1..2</domain><domain name="E">2 4</domain></domains>
<variables><variable name="P" domain="D"/><variable name="Q" domain="E"/></variables>
<relations>
<relation name="R" arity="2" nbTuples="3" semantics="supports">1 2|2 4|4 2</relation>
<relation name="S" arity="1" nbTuples="1" semantics="conflicts">2</relation></relations>
<constraints><constraint name="C" scope="P Q" reference="R"/>
<constraint scope="P" reference="S"/><constraint scope="Q" reference="S"/></constraints>
</instance>"""


def test_a_cost_carries_over_and_tuples_hold_values(tmp_path):
    network = read_text(tmp_path, "m.xml", WEIGHTED)
    assert objectives(network) == {(1, 2): 3, (2, 2): 3, (0, 1): 1}
    assert network.variables.assignment([0, 1]) == {"P": -1, "Q": 3}


def test_a_csp_and_its_max_csp_reading(tmp_path):
    assert objectives(read_text(tmp_path, "m.xml", CSP)) == {}
    relaxed = read_text(tmp_path, "m.xml", CSP, max_csp=True)
    assert objectives(relaxed) == {(0, 0): 1, (0, 1): 1, (1, 0): 3, (1, 1): 1}
    with pytest.raises(InputError, match="only a CSP"):
        read_text(tmp_path, "m.xml", WEIGHTED, max_csp=True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<instance>", '<!DOCTYPE i [<!ENTITY a "1">]><instance>', "entities"),
        ("<instance>", '<instance format="XCSP3">', "XCSP3"),
        ("</instance>", "", "line 9: the XML is malformed"),
        ('"R"/>', '"global:allDifferent"/>', "line 7: .*'global:allDifferent'.*only extension"),
        ('nbTuples="3"', 'nbTuples="4"', "line 5: nbTuples is 4, but the relation lists 3"),
        ("2 4|4 2", "2 4 4|2", r"line 5: expected '\|'"),
        ("P Q", "P Z", "undeclared variable 'Z'"),
        ("P Q", "P P", "distinct"),
        ("1..2", "1..999999999999", "too many"),
        ("<variables>", '<variables nbVariables="3">', "nbVariables=3 but lists 2"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, "m.xml", CSP.replace(old, new))
