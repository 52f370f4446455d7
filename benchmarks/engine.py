"""The tables of docs/benchmarks.md, on the model files that you name.

    python benchmarks/engine.py peer FILE...          the engine beside toulbar2
    python benchmarks/engine.py algorithms FILE...    each algorithm at m = 1, 10 and 100
    python benchmarks/engine.py caching FILE...       no, naive and adaptive caching
    python benchmarks/engine.py m FILE...             what m = 100 costs over m = 1

Runs are on one core. Times are seconds of `gmfolio.optimize`, without reading; a dash is no proof.
"""

import argparse
import statistics
from pathlib import Path

import gmfolio

ALGORITHMS = {
    "m-A*": {"algorithm": "m-astar"},
    "m-BB": {"algorithm": "m-bb"},
    "m-AOBF tree": {"algorithm": "m-aobf", "cache": "none"},
    "m-AOBF graph": {"algorithm": "m-aobf"},
    "m-AOBB tree": {"algorithm": "m-aobb", "cache": "none"},
    "m-AOBB graph": {"algorithm": "m-aobb"},
    "BE+m-BF": {"algorithm": "be-m-bf"},
}


def run(network, arguments, solver="native", m=1, **options):
    """The result if it is a proof."""
    limits = {"time_limit": arguments.limit, "memory_limit": "4G", "cores": 1}
    try:
        result = gmfolio.optimize(network, solver=solver, m=m, options=options, **limits)
    except gmfolio.Refusal:
        return None
    return result if result.status == "optimal" else None


def seconds(result):
    return f"{result.seconds:.3f}" if result else "-"


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")


def networks(arguments):
    for path in arguments.files:
        yield path.name.removesuffix(".xz"), gmfolio.read(path)


def peer(arguments):
    head("Model", "native", "toulbar2-vac")
    for name, network in networks(arguments):
        row(name, *(seconds(run(network, arguments, each)) for each in ("native", "toulbar2-vac")))


def algorithms(arguments):
    """As in Flerova et al. (2016): a fixed i-bound and nothing but the search."""
    head("Model", "m", *ALGORITHMS, "auto")
    plain = {"i_bound": arguments.i_bound, "preprocess": False}
    for name, network in networks(arguments):
        for m in (1, 10, 100):
            results = [
                run(network, arguments, m=m, **plain, **each) for each in ALGORITHMS.values()
            ]
            row(name, m, *map(seconds, [*results, run(network, arguments, m=m)]))


def caching(arguments):
    head("Model", "None", "Naive", "Adaptive", "Unbounded")
    plain = {"algorithm": "aobb", "i_bound": arguments.i_bound, "preprocess": False}
    modes = [("none", None), *((mode, arguments.cache_bound) for mode in ("naive", "adaptive"))]
    for name, network in networks(arguments):
        results = [
            run(network, arguments, cache=mode, cache_bound=bound, **plain)
            for mode, bound in [*modes, ("adaptive", None)]
        ]
        cells = (f"{seconds(r)} ({r.statistics['nodes']:,})" if r else "-" for r in results)
        row(name, *cells)


def m(arguments):
    """The engine's own time, from loading to proof, as the least of three runs."""
    head("Model", "m = 1", "m = 100", "Ratio")
    ratios = []
    for name, network in networks(arguments):
        results = [[run(network, arguments, m=count) for _ in range(3)] for count in (1, 100)]
        if not all(map(all, results)):
            row(name, "-", "-", "-")
            continue
        one, hundred = (min(result.statistics["seconds"] for result in each) for each in results)
        ratios.append(hundred / one)
        row(name, f"{one:.4f}", f"{hundred:.4f}", f"{ratios[-1]:.1f}")
    row("geometric mean", "", "", f"{statistics.geometric_mean(ratios):.2f}")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (peer, algorithms, caching, m)}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--limit", type=float, default=10)
    parser.add_argument("--i-bound", type=int, default=10)
    parser.add_argument("--cache-bound", type=int, default=10)
    given = parser.parse_args()
    tables[given.table](given)
