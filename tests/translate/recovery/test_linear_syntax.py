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
    ],
)
def test_malformed_mps(folder, old, new, line, cause):
    with pytest.raises(gmfolio.InputError, match=cause) as caught:
        read_text(folder, "a.mps", mps().replace(old, new))
    assert caught.value.line == line
