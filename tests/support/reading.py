"""What a Network means in its file's terms, for comparing with the file itself."""

import numpy as np

import gmfolio
from support.models import tuples_over


def objectives(network):
    """The objective of every solution, by the values of the file's variables."""
    forth = network.variables.forth
    sizes = network.domains if forth is None else forth.input_domains
    keys = list(tuples_over(sizes))
    rows = network.variables.from_file(np.array(keys, np.int32).reshape(len(keys), len(sizes)))
    defined = [(key, row) for key, row in zip(keys, rows, strict=True) if (row >= 0).all()]
    costs = {key: network.cost(row) for key, row in defined}
    return {key: network.objective(cost) for key, cost in costs.items() if cost is not None}


def read_text(folder, name, text, **options):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return gmfolio.read(path, **options)
