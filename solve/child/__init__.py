"""Running a back end where it can be killed.

    this process (handle) --- supervisor --- worker --- any programs that the back end starts

Outside libraries hold the GIL, crash and overrun, so the worker cannot watch itself. The supervisor
runs no solver: it watches memory, and ends every descendant when its standard input closes, as it
does when this process dies.
"""

import signal
from typing import Final

# The supervisor's orders, a byte each.
SUSPEND: Final = b"s"
RESUME: Final = b"r"
WIND_UP: Final = b"w"
KILL: Final = b"k"


def exit_text(code: int, output: bytes) -> str:
    """How a process ended, with its last words."""
    how = f"was ended by signal {-code} ({signal.strsignal(-code)})" if code < 0 else ""
    lines = output.decode(errors="replace").strip().splitlines()
    return ": ".join([how or f"exited with status {code}", *lines[-1:]])
