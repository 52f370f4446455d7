"""`--solver auto`: a brief native attempt, the selector's presolvers, then its schedule.

Most models end in the first step, so this module imports nothing that only the later ones use.
"""

from __future__ import annotations

import os
import time
from dataclasses import replace
from typing import Final

from gmfolio.solve import backends
from gmfolio.solve.ledger import Ledger
from gmfolio.solve.limits import Limits
from gmfolio.solve.run import run_backend
from gmfolio.translate.functions import Kind

_ATTEMPT_WORK: Final = 100_000_000
"""About a tenth of a second: less than a child process takes to start."""
_ATTEMPT_SHARE: Final = 0.25
_LINEAR_SECONDS: Final = 10


def run_portfolio(ledger: Ledger, limits: Limits, selector: str | os.PathLike[str] | None) -> None:
    """Work on the ledger until it is proved, the time is up, or no back end can do more."""
    chosen = None
    if selector is not None:
        from gmfolio.portfolio.ranking import load_selector

        # A fault in the user's file must show on easy models too.
        chosen = load_selector(selector)
    deadline = time.monotonic() + _ATTEMPT_SHARE * limits.seconds_left
    attempt = replace(limits, deadline=deadline)
    run_backend(backends.find("native"), ledger, attempt, {"work": _ATTEMPT_WORK})
    # The shipped selector has seen no linear constraints, which HiGHS takes whole.
    if not (ledger.proved or chosen) and Kind.LINEAR in ledger.network.functions.kinds:
        seconds = min(_LINEAR_SECONDS, _ATTEMPT_SHARE * limits.seconds_left)
        attempt = replace(limits, deadline=time.monotonic() + seconds)
        run_backend(backends.find("highs-direct"), ledger, attempt)
    if ledger.proved:
        return
    if not limits.seconds_left:
        ledger.stopped = "time limit"
        return
    from gmfolio.portfolio.ranking import load_selector
    from gmfolio.portfolio.relay import Relay

    Relay(ledger, limits, chosen or load_selector(None)).run()
