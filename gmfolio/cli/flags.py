"""Arguments and options that are spelt alike in every command that has them."""

import os
from typing import Annotated

from gmfolio.cli.parameters import Argument, Option
from gmfolio.translate.errors import InputError

# Paths are text, so that "-" and "./-" stay apart and a missing file gets the library's message.
Model = Annotated[str, Argument(metavar="MODEL", help="The model's file, or - for standard input.")]
Data = Annotated[list[str] | None, Argument(metavar="DATA", help="Data files of a MiniZinc model.")]
From = Annotated[
    str | None,
    Option("--from", metavar="FORMAT", help="The model's format, where its name does not say."),
]
Evidence = Annotated[
    str | None,
    Option(
        "--evidence", metavar="FILE", help="Observed values. Default: the file beside the model."
    ),
]
NoEvidence = Annotated[bool, Option("--no-evidence", help="Ignore the evidence beside the model.")]
Precision = Annotated[
    int | None,
    Option("--precision", metavar="D", help="Decimals kept of real-valued costs. Default: 9."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
TimeLimit = Annotated[
    float | None, Option("--time-limit", metavar="SECONDS", min=0, help="Wall time allowed.")
]
MemoryLimit = Annotated[
    str | None,
    Option("--memory-limit", metavar="SIZE", help="Such as 4G. Default: 3/4 of the machine's."),
]
Cores = Annotated[
    int | None, Option("--cores", metavar="N", min=1, help="Default: all that are available.")
]
Seed = Annotated[int, Option("--seed", metavar="N", min=0, help="Seed of every random choice.")]
Selector = Annotated[
    str | None,
    Option("--selector", metavar="FILE", help="From `gmfolio train`. Default: the shipped one."),
]
Dialect = Annotated[
    str | None,
    Option("--dialect", metavar="NAME", help="The solver's dialect, where its text does not say."),
]
Encoding = Annotated[
    str, Option("--encoding", metavar="direct|tuple", help="How WCNF, LP and MPS spell a table.")
]
MaxCsp = Annotated[
    bool, Option("--max-csp", help="Read an XCSP model as Max-CSP: each broken constraint costs 1.")
]


def _use_solver_file(path: str | None) -> None:
    """Through the environment, so that child processes know the same solvers."""
    if path is not None:
        from gmfolio.solve import backends

        os.environ[backends.SOLVER_FILE_VARIABLE] = path
        backends.names()


SolverFile = Annotated[
    str | None,
    Option(
        "--solver-file",
        metavar="FILE",
        help="A TOML file of your own solvers. Default: ~/.config/gmfolio/solvers.toml.",
        callback=_use_solver_file,
    ),
]


def evidence_choice(evidence: str | None, no_evidence: bool) -> str | bool | None:
    """The two evidence flags as `gmfolio.read` takes them."""
    if no_evidence and evidence is not None:
        raise InputError("--evidence and --no-evidence exclude each other")
    return False if no_evidence else evidence
