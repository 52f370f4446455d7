"""Integer programs in the CPLEX LP and MPS formats."""

from __future__ import annotations

from gmfolio.translate import _recover
from gmfolio.translate.formats import ReadOptions
from gmfolio.translate.network import Network
from gmfolio.translate.source import Source


def read_lp(source: Source, options: ReadOptions) -> Network:
    return _recover.read_lp(source.read(), options.precision).network()


def read_mps(source: Source, options: ReadOptions) -> Network:
    return _recover.read_mps(source.read(), options.precision).network()
