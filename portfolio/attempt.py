"""The run with which `auto` begins. Training and evaluation allow for it."""

from typing import Final

FIRST_SOLVER: Final = "native"
ATTEMPT_SECONDS: Final = 0.2
"""About what a child process takes to start. The run goes on later, so little is lost."""
