from gmfolio.translate.functions import Values
from gmfolio.translate.network import Network

def descend(network: Network, budget: int, /) -> tuple[Values, int]: ...
