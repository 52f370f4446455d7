"""How a command ends on a fault: with one message and an exit status, never a traceback."""

from __future__ import annotations

import errno
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Final, NoReturn

from gmfolio.cli.printing import abandon, tell
from gmfolio.cli.signals import Interruption
from gmfolio.translate.errors import Error, Failure

_NO_ROOM: Final = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def clean_ending() -> Iterator[None]:
    with Interruption() as interruption:
        try:
            try:
                yield
            finally:
                if interruption.received:
                    # Its reader may have stalled, and the process was asked to end.
                    abandon(sys.stdout)
                sys.stdout.flush()
        except KeyboardInterrupt:
            sys.exit(interruption.exit_status)
        except BrokenPipeError:
            abandon(sys.stdout)
            sys.exit(128 + signal.SIGPIPE)
        except OSError as error:
            # Whatever writes to a file names it, so only printing can fail like this.
            if error.errno in _NO_ROOM and not error.filename:
                abandon(sys.stdout)
                _fail(f"standard output: cannot write: {error.strerror}", 2)
            place = f"{error.filename}: " if error.filename else ""
            _fail(f"{place}{error.strerror or error}", 1)
        except UnicodeEncodeError as error:
            cause = f"the encoding {error.encoding} cannot spell {error.object[:200]!a}"
            _fail(f"{cause}; use a UTF-8 locale, or set PYTHONUTF8=1", 2)
        except MemoryError:
            _fail("the machine ran out of memory", 1)
        except Error as error:
            _fail(str(error), 1 if isinstance(error, Failure) else 2)


def _fail(message: str, status: int) -> NoReturn:
    tell(f"gmfolio: {message}")
    sys.exit(status)
