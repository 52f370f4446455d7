"""From real costs to the Network's integers."""

from __future__ import annotations

from dataclasses import replace
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from gmfolio.translate import _read
from gmfolio.translate.errors import InputError
from gmfolio.translate.functions import Costs, Functions, Kind
from gmfolio.translate.objective import ObjectiveKind, ObjectiveMap, Sense

_MOST_DECIMALS: Final = 15


def to_fixed_point(
    functions: Functions,
    real_costs: ArrayLike,
    *,
    constant: float = 0.0,
    sense: Sense = "min",
    kind: ObjectiveKind = "real",
    precision: int | None = None,
) -> tuple[Functions, ObjectiveMap]:
    """Give the functions `real_costs`, which is laid out as `functions.costs` is.

    Real costs and the constant are to be minimised, so the caller negates them where the sense is
    "max". They may be negative, and infinity is forbidden. Linear constraints keep their integers.
    Where the kind is "real" and every cost is whole or a short decimal, the result is exact.
    """
    slots = np.array(real_costs, np.float64).reshape(functions.costs.shape).view(np.int64)
    if (linear := functions.kinds == Kind.LINEAR).any():
        np.copyto(slots, functions.costs, where=np.repeat(linear, np.diff(functions.cost_starts)))
    return _converted(functions, slots, constant, sense, kind, precision)


def fix_in_place(
    functions: Functions, sense: Sense, kind: ObjectiveKind, precision: int | None
) -> tuple[Functions, ObjectiveMap]:
    """`to_fixed_point` without a copy, for new functions whose costs hold the bits of doubles."""
    functions.costs.flags.writeable = True
    return _converted(functions, functions.costs, 0.0, sense, kind, precision)


def check_precision(precision: int | None) -> None:
    if precision is not None and precision not in range(_MOST_DECIMALS + 1):
        raise InputError(f"the precision is {precision!r}; give 0 to {_MOST_DECIMALS} decimals")


def _converted(
    functions: Functions,
    slots: Costs,
    constant: float,
    sense: Sense,
    kind: ObjectiveKind,
    precision: int | None,
) -> tuple[Functions, ObjectiveMap]:
    check_precision(precision)
    wanted = -1 if precision is None else int(precision)
    decimals, offset, rounding, exact = _read.fix_point(
        functions, slots, constant, wanted, kind == "real"
    )
    if exact:
        kind = "decimal" if decimals else "integer"
    objective = ObjectiveMap(sense, 10**decimals, offset, kind, rounding)
    return replace(functions, costs=slots), objective
