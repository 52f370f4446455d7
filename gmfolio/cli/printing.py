"""Results go to standard output; notes and progress go to standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from gmfolio.solve.result import Progress, Result

_QUIET_SECONDS: Final = 0.5
_ERASE_LINE: Final = "\r\x1b[K"


def print_json(content: object) -> None:
    import json

    print(json.dumps(content))


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def print_result(result: Result, as_json: bool = False) -> None:
    print_notes(result.notes)
    if as_json:
        from gmfolio.solve.json_text import json_pieces

        sys.stdout.writelines(json_pieces(result))
        print()
    else:
        print(result)


@contextmanager
def live_line() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that keeps one line up to date, if a person is watching."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield None
        return
    from gmfolio.solve.display import progress_line

    def show(progress: Progress) -> None:
        if progress.seconds >= _QUIET_SECONDS:
            # A line that wrapped could not be erased.
            with suppress(OSError):
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                line = progress_line(progress)[: width - 1]
                print(_ERASE_LINE + line, end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print(_ERASE_LINE, end="", file=sys.stderr, flush=True)
