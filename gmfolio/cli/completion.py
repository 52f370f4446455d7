"""The values that a shell completes. Where there are none, it completes file names."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import Final


def typed_words() -> list[str]:
    """The arguments so far, if a shell is asking for completions."""
    if "_GMFOLIO_COMPLETE" not in os.environ:
        return []
    # From bash, and from the other shells.
    line = os.environ.get("COMP_WORDS") or os.environ.get("_TYPER_COMPLETE_ARGS", "")
    # The last word may be the start of a longer one, as "solve" is of "solvers".
    return line.split()[1 : None if line[-1:].isspace() else -1]


def _solvers() -> Iterable[str]:
    from gmfolio.solve import backends

    return backends.names()


def _formats(written: bool) -> Iterable[str]:
    from gmfolio.translate.formats import FORMATS, WRITABLE

    return WRITABLE if written else FORMATS


def _dialects() -> Iterable[str]:
    from gmfolio.translate.solutions.dialects import DIALECTS

    return DIALECTS


def _families() -> Iterable[str]:
    from gmfolio.portfolio.generate.catalogue import FAMILIES

    return FAMILIES


def _methods() -> Iterable[str]:
    from gmfolio.cli.learning_flags import METHODS

    return METHODS


def _foldings() -> Iterable[str]:
    from gmfolio.portfolio.evaluation.summary import FOLDINGS

    return FOLDINGS


# By the name of the parameter, in whichever command has it.
_VALUES: Final[dict[str, Callable[[], Iterable[str]]]] = {
    "solver": lambda: ["auto", *_solvers()],
    "solvers": _solvers,
    "redo": _solvers,
    "format": lambda: _formats(written=False),
    "to_format": lambda: _formats(written=True),
    "encoding": lambda: ["direct", "tuple"],
    "dialect": _dialects,
    "family": _families,
    "method": _methods,
    "folds": _foldings,
}


def completer(parameter: str) -> Callable[[str], list[str]] | None:
    def complete(incomplete: str) -> list[str]:
        """Of a list with commas, the last item. Typer keeps those that begin as the word does."""
        earlier, comma, _ = incomplete.rpartition(",")
        return [earlier + comma + value for value in _VALUES[parameter]()]

    return complete if parameter in _VALUES else None
