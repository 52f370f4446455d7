"""The two formats that others write: CSV tables and ASlib scenarios."""

import numpy as np
import pytest

from gmfolio import InputError, Refusal, evaluate
from gmfolio.portfolio.runs.arff import read_arff
from gmfolio.portfolio.runs.aslib import write_scenario
from gmfolio.portfolio.runs.csv_tables import write_tables
from gmfolio.portfolio.runs.loading import load_runs
from support.runs import learnable_table

TIMES = "instance,a,b\nf/x,1.5,100\ng/é,20.25,3\n"
FEATURES = "instance,size,density\ng/é,2000,\nf/x,10,0.5\n"


def tables(folder, times=TIMES, encoding="utf-8", **others):
    (folder / "times.csv").write_bytes(times.encode(encoding))
    for name, text in {"features": FEATURES, **others}.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return load_runs(folder, cutoff=100)


@pytest.mark.parametrize(
    ("scenario", "single", "virtual"),
    [
        ("MAXSAT12-PMS", 4893, 3127),
        ("MAXSAT-WPMS-2016", 3893, 2630),
        ("CSP-Minizinc-Time-2016", 3372, 2062),
        ("MIP-2016", 3008, 282),
    ],
)
def test_single_and_virtual_best_are_the_published_ones(shared, scenario, single, virtual):
    found = evaluate(shared / "selection" / scenario, method="single-best").to_dict()
    assert round(found["single_best"]["par10"]) == single
    assert round(found["virtual_best"]["par10"]) == virtual


def test_hurleys_tables(shared):
    solved = np.isfinite(load_runs(shared / "selection" / "hurley-2016", cutoff=900).seconds)
    assert (len(solved), solved.sum(axis=0).max(), solved.any(axis=1).sum()) == (2556, 2109, 2217)


@pytest.mark.parametrize(
    ("times", "encoding"),
    [
        (TIMES, "utf-8-sig"),
        (TIMES.replace("\n", "\r\n"), "utf-16"),
        (TIMES, "cp1252"),
        (TIMES.replace("é", "e\u0301"), "utf-8"),
        ("instance,a,remark,b\nf/x,1.5,checked,100\ng/é,20.25,,3\n", "utf-8"),
        (TIMES.replace(",", "\t"), "utf-8"),
        (TIMES.replace(",", ";").replace(".", ","), "utf-8"),
        ("sep=;\n" + TIMES.replace(",", ";"), "utf-8"),
        ("Our runs,,\n,,\n" + TIMES + ",,\n\n", "utf-8"),
        ("Our runs, May 2024\n\n" + TIMES, "utf-8"),
        (TIMES.replace("\n", ",\n"), "utf-8"),
        (TIMES + "Total,21.75,103\n", "utf-8"),
        ("instance;a;b\nf/x;1,500;100,000\ng/é;20,250;3,000\n", "utf-8"),
        ('instance,a,b,remark\nf/x,1.5,100,"slow, odd"\ng/é,20.25,3,\n', "utf-8"),
        ('a, b, Instance\n"20,25", 3, g/é\n"1,5", , f/x', "utf-8"),
    ],
)
def test_tables_as_people_save_them(tmp_path, times, encoding):
    table = tables(tmp_path, times, encoding)
    assert (table.instances.tolist(), table.families.tolist()) == (["f/x", "g/é"], ["f", "g"])
    assert table.solvers == ("a", "b")
    assert table.seconds.tolist() == [[1.5, np.inf], [20.25, 3]]
    np.testing.assert_array_equal(table.features, [[10, 0.5], [2000, np.nan]])


def test_a_quick_failure_is_no_solution(tmp_path):
    success, costs = "instance,b,a\nf/x,1,0\ng/é,TRUE,1\n", "instance,s\nf/x,2\ng/é,4\n"
    table = tables(tmp_path, success=success, feattimes=costs)
    assert table.seconds.tolist() == [[np.inf, np.inf], [20.25, 3]]
    assert table.feature_seconds.tolist() == [2, 4]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (TIMES.replace("20.25", "slow"), "times.csv, line 3: a is 'slow', not a number"),
        (TIMES.replace("20.25", "-1"), "line 3: a is a negative time"),
        (TIMES.replace("20.25", '"1,234"'), "line 3: a is '1,234', not a number"),
        (TIMES.replace("20.25", '"20,25"'), "line 2: '1.5' has a point"),
        ("instance;a;b\nf/x;15;100\ng/é;1.234;3\n", "line 3: the point in '1.234' may be"),
        (TIMES.replace(",3", ""), "line 3: expected 3 values, not 2"),
        (TIMES + "f/x,1,1\n", "line 4: the instance 'f/x' has two rows"),
        (TIMES + "h,1,1\n", "features.csv: it has no row for the instance 'h'"),
        (TIMES.replace(",b", ",a"), "two columns are called 'a'"),
        (TIMES.replace("f/x", ""), "line 2: the row names no instance"),
        (TIMES.partition("\n")[2], "line 1: expected a header"),
        ("", "expected a header"),
    ],
)
def test_a_bad_table_is_named_with_its_line(tmp_path, times, message):
    with pytest.raises(InputError, match=message):
        tables(tmp_path, times)


def test_an_optional_table_is_not_overlooked(tmp_path):
    (tmp_path / "Success.txt").write_text("instance\ta\tb\nf/x\t0\t0\ng/é\t1\t1\n", "utf-16")
    assert tables(tmp_path).seconds.tolist() == [[np.inf, np.inf], [20.25, 3]]
    (tmp_path / "success.tsv.gz").write_text("")
    with pytest.raises(InputError, match="keep one"):
        tables(tmp_path)
    (tmp_path / "success.tsv.gz").rename(tmp_path / "feattimes.xlsx")
    (tmp_path / "feattimes.xlsx").write_bytes(b"PK\x03\x04" + bytes(26) + b"[Content_Types].xml")
    with pytest.raises(InputError, match="save it as plain text or CSV"):
        tables(tmp_path)


def test_feature_times_may_have_remarks_but_no_infinity(tmp_path):
    costs = "instance,s,remark\nf/x,2,checked\ng/é,4,\n"
    assert tables(tmp_path, feattimes=costs).feature_seconds.tolist() == [2, 4]
    with pytest.raises(InputError, match="line 3: a feature time is infinite"):
        tables(tmp_path, feattimes=costs.replace("4", "inf"))


def test_a_scenarios_rows_and_columns_may_come_in_any_order(tmp_path):
    write_scenario(learnable_table(6), tmp_path)
    table = load_runs(tmp_path)
    path = tmp_path / "algorithm_runs.arff"
    head, rows = (part.split("\n")[1:] for part in path.read_text().strip().split("\n@DATA"))
    again = [[row.split(",")[0], "2", row.split(",")[2], "0.5", "ok"] for row in rows]
    cells = again + [row.split(",") for row in reversed(rows)]
    path.write_text("\n".join([*head[::-1], "@data", *("\t".join(row[::-1]) for row in cells)]))
    np.testing.assert_array_equal(load_runs(tmp_path).seconds, table.seconds)


def test_tables_need_a_cutoff(tmp_path):
    tables(tmp_path)
    with pytest.raises(InputError, match=r"give --cutoff.*100 s"):
        load_runs(tmp_path)


@pytest.mark.parametrize("write", [write_tables, write_scenario])
def test_what_is_written_comes_back_and_names_stay_text(tmp_path, write):
    names = sorted(["=cmd()/x", "'=quoted", "a,b", "it's", 'say "%"', "back\\slash", "é;\tz"])
    table = learnable_table(len(names), names=names, solvers=["-x", "no", "y z"])
    write(table, tmp_path)
    back = load_runs(tmp_path, cutoff=100)
    assert (back.instances.tolist(), back.solvers) == (names, table.solvers)
    np.testing.assert_array_equal(back.seconds, table.seconds)
    np.testing.assert_array_equal(back.features, table.features)
    if write is write_tables:
        assert '\n"\'=cmd()/x",' in (tmp_path / "times.csv").read_text()


def test_a_semicolon_in_every_name_is_no_delimiter(tmp_path):
    names = [f"a;=b/{number}" for number in range(3)]
    write_tables(learnable_table(3, names=names), tmp_path)
    assert load_runs(tmp_path, cutoff=100).instances.tolist() == names


def test_what_would_flatter_the_selector_is_noted(tmp_path):
    assert tables(tmp_path).notes == ("The runs give no feature time, so none is charged.",)
    [missing] = tables(tmp_path, feattimes="instance,s\nf/x,2\ng/é,?\n").notes
    assert "missing for 1 of the instances" in missing
    assert "of 100 s, counts as solved" in load_runs(tmp_path, cutoff=200).notes[-1]


@pytest.mark.parametrize("blank", ["", "NA", "?", "nan"])
def test_a_blank_that_changes_the_result_is_noted(tmp_path, blank):
    times = TIMES.replace("20.25", blank)
    note = "1 of the 2 runs of a had a blank or missing time, and counts as unsolved."
    assert tables(tmp_path, times).notes[1:] == (note,)
    assert not load_runs(tmp_path, cutoff=100, solvers=["b"]).notes[1:]
    assert not tables(tmp_path, times, success="instance,a,b\nf/x,1,\ng/é,0,1\n").notes[1:]
    [note] = tables(tmp_path, success="instance,a,b\nf/x,,0\ng/é,1,1\n").notes[1:]
    assert note.startswith("1 of the 2 runs of a had a blank in the table of successes")


def edited_scenario(folder, name, old, new):
    write_scenario(learnable_table(6, feature_seconds=np.full(6, 2.0)), folder)
    text = (folder / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new))
    return load_runs(folder)


def test_only_the_default_steps_features_are_used(tmp_path):
    extra = "  costly:\n    provides:\n    - arity_max\n"
    table = edited_scenario(tmp_path, "description.txt", "    - arity_max\n", extra)
    assert table.feature_names == ("variables", "functions")
    assert table.feature_seconds.tolist() == [2] * 6


@pytest.mark.parametrize("defaults", ["- base\n- code", "- code"])
def test_the_default_steps_may_name_those_of_algorithms(tmp_path, defaults):
    new = f"algorithm_feature_steps:\n  code:\n    provides: [lines]\ndefault_steps:\n{defaults}"
    table = edited_scenario(tmp_path, "description.txt", "default_steps:\n- base", new)
    assert (len(table.feature_names), table.feature_seconds.tolist()) == (3, [2] * 6)
    assert table.notes == ("The scenario's features of algorithms are not used.",)


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("100.0,crash", "1 of the 6 runs of b crashed"),
        ("?,ok", "1 of the 6 runs of b had the status ok but a missing time"),
    ],
)
def test_a_scenarios_crashes_and_missing_times_are_noted(tmp_path, row, note):
    old, new = "000,1,b,100.0,timeout", f"000,1,b,{row}"
    [found] = edited_scenario(tmp_path, "algorithm_runs.arff", old, new).notes
    assert found.startswith(note)


@pytest.mark.parametrize(
    "row",
    [
        '"my 5% job" 1 "a,b" ok',
        "'my 5% job'\t1\t'a,b'\t'ok'",
        "'my 5% job', 1 'a,b' , ok",
        "'my 5% job',1,'a,b',ok % it's a remark, no more",
        "'my 5% job' 1 'a,b' ok%remark",
        'my 5% job,1,"a,b",ok',
    ],
)
def test_an_arff_row_however_it_is_separated(tmp_path, row):
    head = "".join(f"@attribute {name} string\n" for name in "wxyz")
    (tmp_path / "a.arff").write_text(f"{head}@data\n{row}\n")
    assert read_arff(tmp_path / "a.arff").rows[0].cells == ["my 5% job", "1", "a,b", "ok"]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("description.txt", "type:\n- runtime", "type:\n- solution_quality", "measure runtime"),
        ("description.txt", "time: 100.0", "time: '?'", "algorithm_cutoff_time"),
        ("description.txt", "maximize:", "maximize: [", r"line \d+: it is not YAML"),
        ("algorithm_runs.arff", "000,1,b,100.0,timeout", "000,1,b,100.0", "line 11: expected 5"),
        ("algorithm_runs.arff", "000,1,b", "000,1,a", "no run of b on family0/000"),
        ("algorithm_runs.arff", "0,timeout\n", "0,late\n", "runstatus is 'late'"),
    ],
)
def test_a_bad_scenario_is_named(tmp_path, name, old, new, message):
    with pytest.raises((InputError, Refusal), match=message):
        edited_scenario(tmp_path, name, old, new)
