"""Results as text for a person."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Final

from gmfolio.solve.result import Progress, Result, Solution

_BRIEF_SOLUTIONS: Final = 10
_BRIEF_VARIABLES: Final = 30
# Up to this many named variables get a line each.
_COLUMN_VARIABLES: Final = 40


def number(value: int | float) -> str:
    return str(value) if isinstance(value, int) else f"{value + 0.0:.9f}".rstrip("0").rstrip(".")


def gap(objective: int | float, bound: int | float) -> str:
    """The distance between the two, as a share of the larger."""
    share = abs(objective - bound) / (max(abs(objective), abs(bound)) or 1)
    return f"{100 * share:.3g}%" if share < 1 else f"{share:.0%}"


def _probability(logarithm: float) -> str:
    """Worked out from the logarithm, since real models go far below the smallest float."""
    if abs(logarithm) < 700:
        return f"{math.exp(logarithm):.6g}"
    from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

    context = Context(prec=6, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    return f"{context.normalize(context.exp(Decimal(logarithm))):e}"


def objective_text(solution: Solution) -> str:
    text = number(solution.objective)
    if solution.probability is None:
        return text
    # A Markov network's product is not normalised.
    word = "probability" if solution.objective <= 0 else "product"
    return f"{text} ({word} {_probability(solution.objective)})"


def _printable(name: object) -> str:
    """Names come from files, and must not drive the terminal."""
    text = str(name)
    return text if text.isprintable() else repr(text)


def _assignment_lines(solution: Solution, column: bool, most: int | None) -> list[str]:
    if (assignment := solution.assignment) is None:
        words = list(map(str, solution.values))
    else:
        pairs = [(_printable(name), _printable(label)) for name, label in assignment.items()]
        if column and len(pairs) <= _COLUMN_VARIABLES:
            width = max((len(name) for name, _ in pairs), default=0)
            return [f"  {name:{width}} = {label}" for name, label in pairs]
        words = [f"{name}={label}" for name, label in pairs]
    if most is not None and len(words) > most:
        words[most:] = [f"... ({len(words) - most} more)"]
    return ["  " + " ".join(words)]


def _summary(result: Result) -> Iterator[tuple[str, str]]:
    yield "status", result.status + (f" ({result.stopped})" if result.stopped else "")
    if result.solutions:
        yield "objective", objective_text(result.solutions[0])
    if result.bound is not None and result.status != "optimal":
        gaps = [f" (gap {gap(best.objective, result.bound)})" for best in result.solutions[:1]]
        yield "bound", "".join([number(result.bound), *gaps])
    if result.solver:
        solver = result.solver
        if result.found_by not in (None, solver):
            solver = f"found by {result.found_by}, proved by {solver}"
        yield "solver", solver + (f", {result.seconds:.2f} s" if result.seconds else "")


def describe(result: Result, brief: bool = False) -> str:
    """The status, the objective, the solver and each solution; if `brief`, a screenful of it."""
    lines = [f"{label:10} {text}" for label, text in _summary(result)]
    count = len(result.solutions)
    shown = result.solutions[:_BRIEF_SOLUTIONS] if brief else result.solutions
    for rank, solution in enumerate(shown, 1):
        lines.append("solution" if count == 1 else f"solution {rank}: {objective_text(solution)}")
        lines += _assignment_lines(solution, count == 1, _BRIEF_VARIABLES if brief else None)
    if len(shown) < count:
        lines.append(f"... ({count - len(shown)} more solutions)")
    return "\n".join(lines)


def progress_line(progress: Progress) -> str:
    best, bound = progress.objective, progress.bound
    parts = [f"{progress.seconds:.1f} s"]
    parts.append("no solution yet" if best is None else f"best {number(best)}")
    if bound is not None:
        parts.append(f"bound {number(bound)}")
        if best is not None:
            parts.append(f"gap {gap(best, bound)}")
    return "  ".join([*parts, progress.solver])
