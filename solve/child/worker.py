"""The process in which a back end runs. It sends each report up a socket."""

from __future__ import annotations

import gc
import pickle
import resource
import socket
import threading
from typing import IO

import numpy as np
from numpy.typing import ArrayLike

from gmfolio.solve.backend import Task
from gmfolio.solve.result import Statistics
from gmfolio.solve.run import perform
from gmfolio.translate.errors import Error, Failure


class _Sender:
    def __init__(self, stream: IO[bytes], task: Task) -> None:
        self._stream, self._task = stream, task
        self._lock = threading.Lock()
        self._bound = 0

    def send(self, kind: str, content: object) -> None:
        with self._lock:
            self._stream.write(pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL))
            self._stream.flush()

    def solutions(self, rows: ArrayLike) -> None:
        self.send("solutions", np.asarray(rows, np.int32))

    def bound(self, cost: int) -> None:
        if cost > self._bound:
            self._bound = cost
            self.send("bound", int(cost))

    def statistics(self, counts: Statistics) -> None:
        self.send("statistics", dict(counts))

    def should_stop(self) -> bool:
        return not self._task.limits.seconds_left

    def cutoff(self) -> int:
        return self._task.network.cost_ceiling


def serve(descriptor: int) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # Encodings are millions of small lists, which frequent collections would keep scanning.
    gc.set_threshold(200_000)
    channel = socket.socket(fileno=descriptor)
    channel.set_inheritable(False)
    backend, task = pickle.load(channel.makefile("rb"))
    sender = _Sender(channel.makefile("wb"), task)
    try:
        sender.send("end", perform(backend, task, sender))
    except Error as error:
        sender.send("error", error)
    except MemoryError:
        sender.send("error", MemoryError())
    except Exception as error:
        sender.send("error", Failure(f"{type(error).__name__}: {error}"))
