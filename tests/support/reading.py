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


# A small model in each text format, by suffix.
SAMPLES = {
    "uai": "MARKOV\n3\n2 3 2\n2\n2 1 0\n1 2\n\n6\n1 2 3e0\n0.25 0 9\n\n2\n0.4 0.6\n",
    "erg": "2\n2 2\n0\n1 0\n/* Probabilities */\n2\n.3 .7\n4\n.9 .1 .4 .6\n"
    "/* Names */\nRain\nCafé\n/* Labels */\nno yes\nshut open\n",
    "wcsp": "demo 4 3 6 50\n2 3 3 -2\n-2 0 1 4 1\n1 2 0\n2 3 2 4 -1\n0 6 0\n"
    "3 0 1 2 -1 sgcc var 3 2 0 1 1 2 0 1\n2 1 2 -1 >= 0 1\n"
    "2 0 3 -1 sregular var 1 2 1 0 1 1 2 0 0 1 1 1 1\n",
    "wcnf": "c weighted\np wcnf 3 3 10\n10 1 2 0\n5 -1 0\n3 -2 3 0\n",
    "cnf": "p cnf 2 2\n1 -2 0\n2 0\n",
    "cfn": '{"problem": {"name": "pick", "mustbe": "<30.0"},\n'
    '"variables": {"size": ["s", "m"], "slot": 2}, // two\n"functions": {\n'
    '"h": {"scope": ["slot"], "costs": "f"},\n"f": {"scope": ["size"], "costs": [1.5, -2]},\n'
    '"g": {"scope": [0, 1], "defaultcost": 4, "costs": ["m", 1, 0.5, "s", 0, "inf"]},\n'
    '"k": {"scope": [0,1], "type": "ssame", "params": {"cost": 1, "vars1": [0], "vars2": [1]}}}}\n',
    "xml": '<?xml version="1.0" encoding="UTF-8"?>\n<instance><presentation type="WCSP"/>\n'
    '<domains nbDomains="1"><domain name="D" nbValues="3">-1 3..4</domain></domains>\n'
    '<variables><variable name="P" domain="D"/><variable name="Q" domain="D"/></variables>\n'
    '<relations><relation name="R" arity="2" nbTuples="4" semantics="soft" defaultCost="infinity">'
    "2:3 4|4 4|0:-1 3|19:3 3</relation></relations>\n"
    '<constraints initialCost="1" maximalCost="20"><constraint scope="P Q" reference="R"/>\n'
    "</constraints></instance>\n",
}
