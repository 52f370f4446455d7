from collections.abc import Callable

from gmfolio.translate.derivation import Derivation
from gmfolio.translate.functions import Functions, Values
from gmfolio.translate.network import Network
from gmfolio.translate.reformulation import Parts

def score(network: Network, rows: Values, /) -> list[tuple[int, int]]: ...
def derive(derivation: Derivation, rows: Values, /) -> Values: ...
def largest_total(functions: Functions, /) -> int: ...
def condition(network: Network, /) -> Parts | None: ...
def decompose(
    network: Network,
    dense_limit: float,
    keep_sparse: bool,
    tabulate: bool,
    max_entries: float,
    poll: Callable[[], object] | None,
    /,
) -> Parts | None: ...
