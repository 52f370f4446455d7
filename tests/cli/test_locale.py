"""Every command, with accents in names and paths, where the locale has only ASCII."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import gmfolio
from gmfolio.cli import COMMANDS

# One process for all the lines, since each would pay for the imports.
RUNNER = """
import json, os, sys
from gmfolio.cli import main
for line in json.loads(sys.argv[1]):
    try:
        main(os.fsdecode(line.encode()).split())
    except SystemExit as end:
        print(f"@{end.code}")
"""
SOLVER = """
[solvers.own]
command = ["./prög", "{model}", "ü"]
format = "cfn"
dialect = "plain"
summary = "ça"
"""


def in_ascii_locale(folder, lines, status=0):
    """What each line printed, on either stream."""
    environment = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0"}
    environment.pop("PYTHONIOENCODING", None)
    command = [sys.executable, "-P", "-u", "-c", RUNNER, json.dumps(lines)]
    done = subprocess.run(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    printed = done.stdout.decode().split(f"@{status}\n")[:-1]
    assert len(printed) == len(lines), done.stdout.decode()
    return printed


def test_every_command(tmp_path):
    network = gmfolio.Network.from_costs({"Zoë": ["grün", "rot"]}, {"Zoë": [1, 2]}, name="é")
    gmfolio.write(network, tmp_path / "é.cfn")
    (tmp_path / "prög").write_text("#!/bin/sh\necho 0\n")
    (tmp_path / "prög").chmod(0o755)
    (tmp_path / "ö.toml").write_text(SOLVER, "utf-8")
    (tmp_path / "csv").mkdir()
    for name in ("features", "times"):
        (tmp_path / "csv" / f"{name}.csv").write_text("instance,ä,b\nï,1,2\nj,3,4\n", "utf-8")
    expected = {
        "solve é.cfn --output ö.json": r"Zo\xeb = gr\xfcn",
        "solve é.cfn --json --output ö.txt": json.dumps({"Zoë": "grün"}),
        "convert é.cfn é.uai --map é.map": "wrote      é.uai",
        "convert é.cfn - --to cfn": "Zoë",
        "decode é.map ö.txt": r"Zo\xeb",
        "check é.cfn ö.json": "objective  1",
        "info é.cfn": "variables",
        "generate tree ü --count 1 --size 5": "ü/",
        "solvers --solver-file ö.toml": r"\xe7a",
        "bench é.cfn --solvers own --out ü.jsonl --export-csv ë": "ü.jsonl has 1 of the 1 runs",
        "train csv --cutoff 9 --method single-best --out ß.npz": r"\xe4",
        "evaluate csv --cutoff 9 --method single-best": r"\xe4",
    }
    assert {line.split()[0] for line in expected} == set(COMMANDS)
    printed = in_ascii_locale(tmp_path, list(expected))
    for words, text in zip(expected.values(), printed, strict=True):
        assert words in text
    assert '"status":"feasible"' in (tmp_path / "ü.jsonl").read_text()


@pytest.mark.skipif(not shutil.which("minizinc"), reason="minizinc is not installed")
def test_a_minizinc_model_includes_a_file_with_an_accent(tmp_path):
    (tmp_path / "ö.mzn").write_text('include "pärt.mzn"; solve maximize x;', "utf-8")
    (tmp_path / "pärt.mzn").write_text("var 1..3: x;")
    assert "x = 3" in in_ascii_locale(tmp_path, ["solve ö.mzn"])[0]
    (tmp_path / "pärt.mzn").write_text("var 1..3: x = y;")
    assert "pärt.mzn, line 1: " in in_ascii_locale(tmp_path, ["solve ö.mzn"], status=2)[0]


def test_a_map_from_another_locale_finds_its_source(tmp_path):
    gmfolio.write(gmfolio.generate("max-cut", size=600), tmp_path / "é.wcsp")
    gmfolio.convert(tmp_path / "é.wcsp", tmp_path / "a.uai", map=tmp_path / "a.map")
    assert "sha256" in (tmp_path / "a.map").read_text()
    (tmp_path / "values").write_text("0 " * 600)
    assert in_ascii_locale(tmp_path, ["decode a.map values"])[0].startswith("status     feasible")
