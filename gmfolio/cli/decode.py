"""`gmfolio decode`."""

from typing import Annotated

import typer

import gmfolio
from gmfolio.cli import flags
from gmfolio.cli.printing import print_result


def command(
    map: Annotated[str, typer.Argument(metavar="MAP", help="From `gmfolio convert --map`.")],
    output: Annotated[
        str,
        typer.Argument(
            metavar="SOLVER_OUTPUT",
            help="What the solver printed or wrote, or - for standard input.",
        ),
    ],
    dialect: flags.Dialect = None,
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="The source, if it has moved; again for each data file."),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Print another solver's answer to a converted model in the source model's terms.

    Example: gmfolio decode pedigree.map pedigree.sol
    """
    print_result(gmfolio.decode(map, output, dialect=dialect, model=model or ()), as_json)
