"""The registry. Each module named here has a tuple `BACKENDS`, and is imported when it is used."""

from __future__ import annotations

from importlib import import_module
from typing import Final

from gmfolio.solve.backend import Backend
from gmfolio.solve.options import suggestion
from gmfolio.translate.errors import InputError

_MODULES: Final[dict[str, tuple[str, ...]]] = {
    # module: the names of its back ends
    "native": ("native",),
    "highs": ("highs-direct", "highs-tuple"),
    "pulp": ("pulp-direct", "pulp-tuple"),
    "rc2": ("rc2-direct", "rc2-tuple"),
    "hitting_set": ("hitting-set-direct", "hitting-set-tuple"),
    "cpsat": ("cpsat",),
    "mplp": ("mplp",),
    "highs_cycles": ("highs-cycles",),
}
_HOMES: Final = {name: module for module, names in _MODULES.items() for name in names}


def names() -> list[str]:
    """Every back end, installed or not."""
    return list(_HOMES)


def find(name: str) -> Backend:
    if name not in _HOMES:
        raise InputError(f"there is no solver {name!r}: {suggestion(name, ['auto', *names()])}")
    backends: tuple[Backend, ...] = import_module(f"{__name__}.{_HOMES[name]}").BACKENDS
    return next(backend for backend in backends if backend.name == name)


def installed() -> list[Backend]:
    return [backend for backend in map(find, names()) if backend.installed]
