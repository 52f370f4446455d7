"""A program that uses gmfolio as a library. As a script it prints, in JSON, what that changed.

It needs a process of its own: in a used one, a leak would hide in memory that others have freed.
"""

import gc
import json
import locale
import logging
import os
import random
import resource
import signal
import sys
import tempfile
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil


def state():
    process = psutil.Process()
    os.umask(mask := os.umask(0))
    return {
        "signal handlers": [signal.getsignal(number) for number in signal.valid_signals()],
        "signal mask": signal.pthread_sigmask(signal.SIG_BLOCK, []),
        "timer": signal.getitimer(signal.ITIMER_REAL),
        "environment": dict(os.environ),
        "folder": Path.cwd(),
        "umask": mask,
        "limits": [resource.getrlimit(n) for n in (resource.RLIMIT_CORE, resource.RLIMIT_AS)],
        "random": random.getstate(),
        "NumPy's random": np.random.get_state()[1].tolist(),
        "NumPy's place in it": np.random.get_state()[2],
        "NumPy's errors": np.geterr(),
        "NumPy's printing": np.get_printoptions(),
        "subnormal numbers": sys.float_info.min / 2 > 0,
        "warnings": list(warnings.filters),
        "logging": (logging.root.level, list(logging.root.handlers)),
        "locale": locale.setlocale(locale.LC_ALL),
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "interpreter": (sys.getrecursionlimit(), sys.getswitchinterval(), list(sys.path)),
        "hooks": (sys.excepthook, threading.excepthook, sys.stdout, sys.stderr),
        "descriptors": process.num_fds(),
        "threads": process.num_threads(),
        "processes": process.children(recursive=True),
        "files": [*Path().iterdir(), *Path(tempfile.gettempdir()).iterdir()],
    }


def changed(before):
    # A thread that has done its work may take a moment to go.
    deadline = time.monotonic() + 20
    while (
        names := [k for k, v in state().items() if v != before[k]]
    ) and time.monotonic() < deadline:
        time.sleep(0.05)
    return names


def main():
    # A strict host, which never collects cycles either.
    np.seterr(all="raise")
    warnings.simplefilter("error")
    gc.disable()
    before = state()

    import gmfolio

    models = [gmfolio.generate("grid", size=16, domain=3, seed=seed) for seed in range(5)]

    def solve(number):
        network = models[number % 5]
        match number % 20:
            case 0:
                return next(gmfolio.iter_solutions(network)).objective
            case 1:
                gmfolio.optimize(network, time_limit=0)
            case 2:
                gmfolio.write(network, name := f"{number}.lg.gz")
                network = gmfolio.read(name)
                Path(name).unlink()
        return gmfolio.optimize(network, m=1 + number % 3, cores=2).solutions[0].objective

    def in_child(number, solver):
        return gmfolio.optimize(models[number], solver=solver).solutions[0].objective

    def until_a_second_solver_runs(progress):
        if progress.solver not in ("", "native"):
            raise KeyboardInterrupt

    optima = [solve(number) for number in range(100)][:5]
    resident = psutil.Process().memory_info().rss
    answers = [solve(number) for number in range(1000)]
    growth = psutil.Process().memory_info().rss - resident
    after_many = changed(before)

    with ThreadPoolExecutor(4) as pool:
        hard = gmfolio.generate("max-cut", size=300)
        scheduled = pool.submit(
            gmfolio.optimize, hard, cores=2, progress=until_a_second_solver_runs
        )
        apart = pool.map(in_child, range(5), ["mplp", "mplp", "rc2-direct", "highs-tuple", "mplp"])
        answers += [*pool.map(solve, range(100)), *apart]
    assert (scheduled.result().stopped, scheduled.result().notes) == ("interrupt", ())
    errors = [abs(answer - optima[number % 5]) for number, answer in enumerate(answers)]
    print(
        json.dumps(
            {"growth": growth, "changed": after_many + changed(before), "error": max(errors)}
        )
    )


if __name__ == "__main__":
    main()
