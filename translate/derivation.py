"""How one set of variables follows from another, as data that can be stored."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmfolio.translate import _model
from gmfolio.translate.functions import Functions, Values


@dataclass(frozen=True, eq=False, repr=False)
class Derivation:
    """Each step appends its table's entry to the input values; `outputs` then picks from them all.

    A step's scope may name inputs and earlier steps. `domains` has the inputs' sizes, then the
    steps'. An entry that is forbidden or outside its domain gives -1: the inputs contradict
    each other.
    """

    domains: Values
    steps: Functions
    outputs: NDArray[np.int32]

    @classmethod
    def identity(cls, domains: Values) -> Derivation:
        return cls(domains, Functions.empty(), np.arange(len(domains), dtype=np.int32))

    @property
    def input_domains(self) -> Values:
        return self.domains[: len(self.domains) - len(self.steps)]

    def __call__(self, values: ArrayLike) -> Values:
        """Map one assignment, or a matrix with an assignment in each row."""
        rows = np.ascontiguousarray(values, np.int32)
        derived = _model.derive(self, np.atleast_2d(rows))
        return derived if rows.ndim == 2 else derived.reshape(-1)
