"""The `gmfolio` command. Each subcommand is the function `command` in the module of its name."""

from __future__ import annotations

import io
import os
import sys
import time
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Final

import gmfolio
from gmfolio.cli.parameters import Option, for_typer, parse_plain
from gmfolio.translate.errors import Error, Failure

if TYPE_CHECKING:
    import typer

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

started = time.monotonic()
"""When the command began: its imports count against its time limit."""


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gmfolio {gmfolio.__version__}")
        sys.exit(0)


def _options(
    version: Annotated[
        bool,
        Option("--version", help="Print the version.", callback=_print_version),
    ] = False,
) -> None:
    """Convert and solve discrete graphical models."""


def _application(arguments: list[str]) -> typer.Typer:
    """The application, with only the subcommand that will run where that is known."""
    import typer

    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(for_typer(_options))
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        app.command(name)(for_typer(import_module(f"gmfolio.cli.{name}").command))
    return app


def _run(arguments: list[str]) -> None:
    if arguments[:1] == ["solve"]:
        from gmfolio.cli.solve import command

        if (values := parse_plain(command, arguments[1:])) is not None:
            command(**values)
            sys.exit(0)
    _application(arguments)(arguments, prog_name="gmfolio")


def _drop_unwritten_output() -> None:
    """Or Python would complain again when it flushes the stream at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: list[str] | None = None) -> None:
    global started
    started = time.monotonic()
    # Nothing here multiplies matrices, and starting BLAS's threads slows NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        # A name that the terminal's encoding lacks must not cost the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            _run(arguments)
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            place = f"{error.filename}: " if error.filename else ""
            print(f"gmfolio: {place}{error.strerror or error}", file=sys.stderr)
        _drop_unwritten_output()
        sys.exit(1)
    except MemoryError:
        print("gmfolio: the machine ran out of memory", file=sys.stderr)
        sys.exit(1)
    except Error as error:
        print(f"gmfolio: {error}", file=sys.stderr)
        sys.exit(1 if isinstance(error, Failure) else 2)
