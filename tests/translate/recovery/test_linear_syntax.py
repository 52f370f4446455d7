"""The dialects of LP and MPS, and their faults."""

import pytest

import gmfolio
from support.programs import optimum, projected
from support.reading import read_text


@pytest.mark.parametrize(
    ("text", "best"),
    [
        ("MAXIMISE obj:4a+3b-2c+10\nst\nr:a+b-c<=1\nbin\na b c\nend", 15),
        ("min\n 7 + 2 a + a\nsuch that\n a + a > 3\nbound\n a =< 3\ngen\n a\nend", 13),
        ("min\n a\ns.t.\n 2 + a => 5 \\ a comment\nbounds\n a < 9\nint\n a\nend\n", 3),
        ("max\n a + b\nst\n r: 1 <= a + b <= 4\nGenerals\n a b\nSemi-Continuous\nSOS\nEnd", 4),
        ("min\n a\nst\n -3 <= a\n a <= 2\nbounds\n a free\nintegers\n a\nend", -3),
        ("min\n a\nst\n a + b >= -2\nbounds\n -inf <= a <= 1\n 3 >= b\ngeneral\n a b\nend", -5),
        (
            "max\n x[-2]+st+bin\nst\n st+bin<=1\nbounds\n bin <= 1\nbin\n x[-2] st bin\nend",
            2,
        ),
        ("max\n 2e1x + 3e + .5y\nst\n end: x + e <= 1\nbinaries\n x e y\nend", 20.5),
        ("max\n a + b\nbounds\n a <= 5\n b = 0\nbinary\n a b\nend", 1),
        ("min\n 2 a + [ 2 a ^2 - 14 a * b\n + 6 b*c ] / 2 + b\nst\nbinary\n a b c\nend", -3),
        ("min\n - [ a^2 ]/2\nst\nbounds\n a <= 3\ngeneral\n a\nend", -4.5),
        ("max\n a\nst\nlazy constraints\n a <= 2\ngeneral\n a\nend", 2),
        ("\\* PuLP *\\\nMinimize\nOBJ: __dummy\nSubject To\nBounds\n __dummy = 0\nEnd", 0),
        ("min\nst\n r: >= -1\nend", 0),
        ("min\n a\nst\nbounds\n a <= -1\ngeneral\n a\nend", None),
        ("max\n a\nst\nLazy Constraints 2\n a <= 6\nUser Cuts -1\n a <= 7\ngen\n a\nend", 6),
        ("max\n a\nst\nlazy constraints 2 a <= 6\ngeneral\n a\nend", 3),
        ("\n\nSubject To \n r: + 1 a + 1 b  = 1.0\n\nBounds\n\nBinary\n a b\nGeneral\n\nEnd", 0),
        ("max\n 1st: a\nst\n1st_rule: a <= 4\n a-b[1:2] : a <= 3\n x:y: a <= 2\ngen\n a\nend", 2),
        ("max\n 3 2nd + a-b + 2x\nst\n 2nd + a-b + 2 2x <= 2\nbinary\n 2nd a-b\n 2x\nend", 4),
        ("Maximize 2 a + 3 b subject to a + b <= 4 bounds a <= 3 b <= 3 general a b end", 11),
        ("max\n a + b\nst\n a<=1r:b<=2\ngeneral\n a b\nend", 3),
        ("max a + b st a + 2 b <= 4 a - b <= 1 gen a bin b end", 3),
        (
            "Min\n end\nSubject To\n end - bin >= 2\n bin + gen = 1\nBounds\n end <= 5\n"
            "Generals\nend\nBinaries\nbin\ngen\nEnd",
            2,
        ),
        ("Max\n a + b\nSubject To\n a + b <= 5\nBinary\n gen a\n b int\nEnd", 2),
        ("max\n a + 3\nbounds -2 <= a <= 2\ngeneral\n a\nend", 5),
        ("max\n a + 3\nst -a >= -2\ngeneral\n a\nend", 5),
    ],
)
def test_lp_dialects(folder, text, best):
    assert optimum(read_text(folder, "a.lp", text)) == best


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("these words are\nno model", 1, "opening 'Minimize'"),
        ("max: 3x + 2y;", 1, "lp_solve"),
        ("min\n a\nst\n a >= 1\n", 4, "ends where 'End'"),
        ("min\n a b\nst\nend", 2, "found 'b'"),
        ("min\n 1,5 a\nend", 2, "comma"),
        ("min\n a\nst\n a >= 2 b\nend", 4, "right-hand side"),
        ("min\n a\nst\n a >= b\nend", 4, "expected a number"),
        ("min\n a\nst\n 1 <= a >= 0\nend", 4, "the same way"),
        ("min\n [ a * b ]\nst\nend", 3, "'/ 2'"),
        ("min\n a\nend\nmin\n b\nend", 4, "nothing after"),
        ("min\n a + gen\nst\nbinary\ngen\na\nend", 5, "'gen' may be a section's keyword"),
        ("min\n a + 1\nst\nbinary\n a 1\nend", 5, "'1', which cannot be a name"),
        ("min\n a\nst\nbinary\n a\n a=1\nend", 6, "expected a variable, found 'a=1'"),
        ("max a + b st\n a <= 2 b\n - a + b <= 1\nbin\n a b\nend", 2, "right-hand side"),
        ("min\n a + bin\nst\n a <= 2 bin\nbinary\n a bin\nend", 4, "right-hand side"),
    ],
)
def test_malformed_lp(folder, text, line, cause):
    with pytest.raises(gmfolio.InputError, match=cause) as caught:
        read_text(folder, "a.lp", text)
    assert (caught.value.file, caught.value.line) == (str(folder / "a.lp"), line)


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        (" z = 1 -> a >= 1", "indicator"),
        (" [ a * b ] <= 1", "quadratic constraints"),
        ("semi-continuous\n a", "semi-continuous variables such as 'a'"),
        ("sos\n s1: S1:: a:1 b:2", "special ordered"),
        ("Binaries\n a b\nGeneral Constraints\n c: a = AND ( b , b )", "General Constraints"),
        ("Binaries\n a\nPWLObj\n a: (0, 1) (1, 3)", "piecewise"),
    ],
)
def test_lp_extras_are_refused(folder, rest, cause):
    with pytest.raises(gmfolio.Refusal, match=cause):
        read_text(folder, "a.lp", f"min\n a\nst\n{rest}\nend")


def mps(bounds="", head="", tail=""):
    return f"""{head}NAME two words
ROWS
 N cost
 N unused
 G low
 L high
COLUMNS
 M 'MARKER' 'INTORG'
 x cost 1 low 1
 x high 1 $ a comment
 x unused 5
 M 'MARKER' 'INTEND'
RHS
RHS low -2 high 3
 cost -10
BOUNDS
{bounds}
{tail}ENDATA
"""


@pytest.mark.parametrize(
    ("bounds", "least", "most"),
    [
        ("", 0, 1),
        (" BV B x", 0, 1),
        (" BV x 1", 0, 1),
        (" UP B x 2", 0, 2),
        (" UI x 2.5", 0, 2),
        (" LO B x 1", 1, 3),
        (" LI B x -1\n UP B x 1e30", -1, 3),
        (" UP B x -1", -2, -1),
        (" FX B x 2", 2, 2),
        (" FR B x", -2, 3),
        (" MI x", -2, 3),
        (" PL B x", 0, 3),
    ],
)
def test_mps_bounds(folder, bounds, least, most):
    found = projected(read_text(folder, "a.mps", mps(bounds)), "x")
    assert found == {(x,): x + 10 for x in range(least, most + 1)}


@pytest.mark.parametrize(
    ("head", "tail", "best"),
    [
        ("OBJSENSE MAX\n", "", 13),
        ("OBJSENSE\nMAXIMIZE\n", "", 13),
        ("*SENSE:Maximize\n", "", 13),
        ("OBJNAME\n unused\n", "", -10),
        ("", "QMATRIX\n x x 4\n", 10),
        ("", "QSECTION cost\n x x -2\n", 4),
    ],
)
def test_mps_objectives(folder, head, tail, best):
    assert optimum(read_text(folder, "a.mps", mps(" FR B x", head, tail))) == best


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("ENDATA", "", 18, "ends before ENDATA"),
        ("x high", "x wide", 10, "'wide' is not in ROWS"),
        ("unused 5", "unused 5,5", 11, "expected a number"),
        ("L high", "L low", 6, "comes twice"),
        ("BOUNDS", "LIMITS", 16, "unknown section"),
        (" cost -10", " OTHER cost -10", 15, "second set"),
        ("x unused 5", "x cost 5", 11, "'x' comes twice in the row 'cost'"),
        (" x unused", " y low 1\n x unused", 12, "'x' comes twice in COLUMNS"),
        (" x unused", " M 'MARKER' 'INTORG'\n x unused", 12, "'x' comes twice in COLUMNS"),
        ("BOUNDS", "BOUNDS\n UP B x 1\n UP B x 2", 18, "'x' has the bound UP twice"),
        ("BOUNDS", "BOUNDS\n UP B y 1", 17, "'y' is not in COLUMNS"),
    ],
)
def test_malformed_mps(folder, old, new, line, cause):
    with pytest.raises(gmfolio.InputError, match=cause) as caught:
        read_text(folder, "a.mps", mps().replace(old, new))
    assert caught.value.line == line


def test_a_variable_that_is_declared_twice_is_noted(folder):
    network = read_text(folder, "a.lp", "min\n 2 a + 7 a\nst\nbinary\n a a\nend")
    assert "'a' is declared twice" in network.notes[0]


def test_a_column_may_be_named_only_in_bounds(folder):
    network = read_text(folder, "a.mps", mps(" FX B x 2\n BV B y\n LI B z 4\n UI B z 4"))
    assert projected(network, "xyz") == {(2, 0, 4): 12, (2, 1, 4): 12}
    assert "only BOUNDS names, such as 'y'" in network.notes[0]


@pytest.mark.parametrize("name", ["A", "$A", "A $B"])
def test_a_dollar_starts_a_comment_unless_it_starts_a_name(folder, name):
    text = f"""NAME          PICK
ROWS          $ two of them
 N  COST      $ what we pay
 G  $NEED     $at least two
$ the columns
COLUMNS
    M1        'MARKER'                 'INTORG'    $ integers
    {name:8}  COST               3.0   $NEED              1.0 $ one
    B         COST               4.0   $ two
    B         $NEED              1.0
    M2        'MARKER'                 'INTEND'
RHS
    RHS       $NEED              2.0   $ COST 5
BOUNDS
 UP BND       {name:8}           1.0   $ at most one
 BV BND       B                        $ binary
ENDATA        $ no more
"""
    assert projected(read_text(folder, "a.mps", text), [name, "B"]) == {(1, 1): 7}


def test_names_with_spaces_beside_numbers_too_wide_for_fixed_mps(folder):
    text = """NAME
ROWS
 N  obj
 G  at least
COLUMNS
    a b       obj            0.125000000000000  at least          1
RHS
    rhs       at least                       2
BOUNDS
 UI bnd       a b                            3
ENDATA
"""
    assert projected(read_text(folder, "a.mps", text), ["a b"]) == {(2,): 0.25, (3,): 0.375}


def test_several_objectives_in_mps_are_refused(folder):
    with pytest.raises(gmfolio.Refusal, match="multiple objectives"):
        read_text(folder, "a.mps", mps().replace("N cost", "N cost 1 1 0 0"))
