"""The `gmfolio` command. Each subcommand is the function `command` in the module of its name."""

from __future__ import annotations

import os
import sys
from importlib import import_module
from typing import Annotated, Final

import typer

import gmfolio
from gmfolio.translate.errors import Error, Failure

_COMMANDS: Final[tuple[str, ...]] = (
    "solve",
    "convert",
    "decode",
    "check",
    "solvers",
    "generate",
    "bench",
    "train",
    "evaluate",
    "info",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gmfolio {gmfolio.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Print the version.", callback=_print_version),
    ] = False,
) -> None:
    """Convert and solve discrete graphical models."""


def _application(arguments: list[str]) -> typer.Typer:
    """The application, with only the subcommand that will run where that is known."""
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_options)
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        app.command(name)(import_module(f"gmfolio.cli.{name}").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    # Nothing here multiplies matrices, and starting BLAS's threads slows NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        _application(arguments)(arguments, prog_name="gmfolio")
    except Error as error:
        print(f"gmfolio: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, Failure) else 2)
