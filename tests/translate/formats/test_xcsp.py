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


def frodo(maximize, default, tuples, constraints=""):
    return f"""<instance><presentation maximize="{maximize}" format="XCSP 2.1_FRODO"/>
<agents nbAgents="1"><agent name="A"/></agents><domains><domain name="D">1..2</domain></domains>
<variables><variable name="P" domain="D" agent="A"/><variable name="Q" domain="D"/></variables>
<relations><relation name="R" arity="2" nbTuples="2" semantics="soft" defaultCost="{default}">
{tuples}</relation><relation name="S" arity="2" nbTuples="1" semantics="conflicts">2 2</relation>
</relations><constraints {constraints}><constraint scope="P Q" reference="R"/>
<constraint scope="P Q" reference="S"/></constraints></instance>"""


@pytest.mark.parametrize(
    ("text", "sense", "expected"),
    [
        (frodo("true", 0, "5:1 1|-2:1 2"), "max", [5, -2, 0]),
        (frodo("true", "-infinity", "5:1 1|1 2", 'initialCost="2"'), "max", [7, 7, None]),
        (frodo("1", -1.5, "-infinity:1 1|0.25:1 2"), "max", [None, 0.25, -1.5]),
        (frodo("false", "infinity", "-5:1 1|2.5:1 2"), "min", [-5, 2.5, None]),
        (frodo("false", 1, "5:1 1|2:1 2", 'maximalCost="5"'), "min", [None, 2, 1]),
    ],
    ids=range(5),
)
def test_frodo_maximises_and_takes_any_numbers(tmp_path, text, sense, expected):
    network = read_text(tmp_path, "m.xml", text)
    found = list(map(objectives(network).get, [(0, 0), (0, 1), (1, 0), (1, 1)]))
    assert (network.objective.sense, found) == (sense, [*expected, None])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (frodo("yes", 0, "5:1 1|1 2"), "maximize='yes'"),
        (frodo("true", "infinity", "5:1 1|1 2"), "line 4: .*forbidden tuple has -infinity"),
        (frodo("false", 0, "-infinity:1 1|1 2"), "line 5: .*forbidden tuple has infinity"),
        (frodo("true", 0, "5:1 1|1 2", 'maximalCost="9"'), "maximalCost"),
        (frodo("true", 0, "5:1 1|1 2").replace('agent="A"', 'type="random"'), "'P' is random"),
    ],
    ids=range(5),
)
def test_what_has_no_meaning_in_frodo_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, "m.xml", text)
