"""Running a back end where it can be killed.

    this process (handle) --- supervisor --- worker --- any programs that the back end starts

Outside libraries hold the GIL, crash and overrun, so the worker cannot watch itself. The supervisor
runs no solver: it watches memory, and ends every descendant when its standard input closes, as it
does when this process dies.
"""

from typing import Final

# The supervisor's orders, a byte each.
SUSPEND: Final = b"s"
RESUME: Final = b"r"
WIND_UP: Final = b"w"
KILL: Final = b"k"
