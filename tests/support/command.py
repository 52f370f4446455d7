"""The `gmfolio` command, run in this process."""

import io
import shlex
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from gmfolio.cli import main


class Ran(NamedTuple):
    status: int
    out: str
    err: str


def run_command(line, stdout=None, stderr=None):
    """What follows `gmfolio`, as text or as words. A stream that is given is not captured."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8") for _ in range(2))
    with redirect_stdout(stdout or out), redirect_stderr(stderr or err):
        try:
            main(shlex.split(line) if isinstance(line, str) else line)
        except SystemExit as end:
            return Ran(end.code, *(stream.detach().getvalue().decode() for stream in (out, err)))
    raise AssertionError("the command did not exit")
