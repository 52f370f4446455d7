"""DIMACS clauses, weighted or not, as MaxSAT."""

from gmfolio.translate import _read
from gmfolio.translate.formats import ReadOptions
from gmfolio.translate.network import Network
from gmfolio.translate.source import Source


def read_wcnf(source: Source, options: ReadOptions) -> Network:
    return _read.wcnf(source, options.precision).network()


def read_cnf(source: Source, options: ReadOptions) -> Network:
    return _read.cnf(source).network()
