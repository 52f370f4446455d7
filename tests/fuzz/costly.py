"""Reads in full, under caps, an input that the C++ fuzzer gave up as too costly."""

import resource
import sys
from contextlib import suppress

import gmfolio

_MOST_BYTES = 6 << 30
_MOST_SECONDS = 60


def main(path, *formats):
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (_MOST_SECONDS, _MOST_SECONDS))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    for format in formats:
        with suppress(gmfolio.InputError):
            try:
                gmfolio.read(path, format=format)
            except gmfolio.Refusal as refusal:
                # A few kilobytes must meet a stated limit long before they fill the memory.
                if isinstance(refusal.__context__, MemoryError):
                    raise


if __name__ == "__main__":
    main(*sys.argv[1:])
