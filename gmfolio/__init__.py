"""Convert and solve discrete graphical models. The names in `__all__` are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gmfolio.optimization import optimize as optimize
    from gmfolio.solve.catalogue import solvers as solvers
    from gmfolio.solve.result import Progress as Progress
    from gmfolio.solve.result import Result as Result
    from gmfolio.solve.result import Solution as Solution
    from gmfolio.translate.errors import Error as Error
    from gmfolio.translate.errors import Failure as Failure
    from gmfolio.translate.errors import InputError as InputError
    from gmfolio.translate.errors import Refusal as Refusal
    from gmfolio.translate.network import Network as Network
    from gmfolio.translate.reading import read as read

__version__ = "0.1.0"

# Each name is imported on first use, so that a run pays only for what it needs.
_HOMES = {
    "Error": "translate.errors",
    "Failure": "translate.errors",
    "InputError": "translate.errors",
    "Network": "translate.network",
    "Progress": "solve.result",
    "Refusal": "translate.errors",
    "Result": "solve.result",
    "Solution": "solve.result",
    "optimize": "optimization",
    "solvers": "solve.catalogue",
    "read": "translate.reading",
}
__all__ = list(_HOMES)


def __dir__() -> list[str]:
    return [*_HOMES, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'gmfolio' has no attribute {name!r}")
        return getattr(import_module(f"gmfolio.{_HOMES[name]}"), name)
