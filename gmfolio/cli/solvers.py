"""`gmfolio solvers`."""

from __future__ import annotations

import textwrap
from itertools import groupby
from typing import Any

import gmfolio
from gmfolio.cli import flags
from gmfolio.cli.printing import print_json


def command(solver_file: flags.SolverFile = None, as_json: flags.Json = False) -> None:
    """List the solvers, their options, and how to install those that are missing.

    Example: gmfolio solvers --json
    """
    solvers = gmfolio.solvers()
    if as_json:
        print_json({"solvers": solvers})
        return
    width = max(len(solver["name"]) for solver in solvers) + 2
    families = groupby(solvers, lambda s: (s["version"], s["install"], s["options"]))
    for (version, install, options), family in families:
        for solver in family:
            _print_wrapped(solver["name"], solver["summary"], width)
        _print_wrapped("", f"installed: {version}" if version else f"MISSING: {install}", width)
        for option in options:
            _print_wrapped("", _option_text(option), width, hang=4)
        print()


def _print_wrapped(name: str, text: str, width: int, hang: int = 0) -> None:
    first, rest = f"{name:{width}}", " " * (width + hang)
    print(textwrap.fill(text, 100, initial_indent=first, subsequent_indent=rest))


def _option_text(option: dict[str, Any]) -> str:
    kinds = {"bool": "true|false", "int": "N", "float": "X", "str": "TEXT"}
    values = "|".join(option["choices"] or [kinds[option["type"]]])
    default = str(option["default"]).lower() if option["type"] == "bool" else option["default"]
    suffix = "" if option["default"] is None else f" Default: {default}."
    return f"--set {option['name']}={values}  {option['help']}{suffix}"
