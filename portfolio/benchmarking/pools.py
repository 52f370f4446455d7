"""Where runs are made: on this machine, or on the workers of a dask.distributed scheduler."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, Final, NamedTuple

from gmfolio.portfolio.benchmarking.measurement import measure
from gmfolio.portfolio.runs.store import RunRecord
from gmfolio.translate.errors import InputError, Refusal

# Queued tasks are what makes an adaptive cluster ask for more workers.
_LEAST_QUEUE: Final = 32


class Pool(NamedTuple):
    submit: Callable[..., Future[RunRecord]]
    """Takes the arguments of `measure`."""
    capacity: Callable[[], int]
    """How many runs to have submitted at a time."""


@contextmanager
def local_pool(jobs: int) -> Iterator[Pool]:
    """Threads that only wait: each run is a process."""
    abandoned = threading.Event()
    run: Callable[..., RunRecord] = partial(measure, abandoned=abandoned)
    with ThreadPoolExecutor(jobs) as threads:
        try:
            yield Pool(partial(threads.submit, run), lambda: jobs)
        finally:
            abandoned.set()


@contextmanager
def cluster_pool(scheduler: Any) -> Iterator[Pool]:
    """`scheduler` is an address or a Client. A run whose worker dies is made again elsewhere."""
    try:
        from distributed import Client
        from distributed.comm import resolve_address
    except ImportError:
        raise Refusal("a scheduler needs dask: pip install 'gmfolio[cluster]'") from None
    with ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            try:
                # A Client that fails on a malformed address hangs when it is collected.
                resolve_address(scheduler)
                client = stack.enter_context(Client(scheduler, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach the scheduler {scheduler!r}: {error}") from None
        elif not isinstance(scheduler, Client):
            raise InputError("the scheduler is an address or a distributed.Client")
        executor = client.get_executor(pure=False)
        stack.callback(executor.shutdown, wait=False)
        # Each task carries its model, so the workers need no files and may be lost at any time.
        yield Pool(
            partial(executor.submit, measure),
            lambda: max(_LEAST_QUEUE, 2 * sum(client.nthreads().values())),
        )
