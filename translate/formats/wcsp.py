"""WCSP and CFN, toulbar2's formats for cost function networks."""

from gmfolio.translate import _read
from gmfolio.translate.formats import ReadOptions
from gmfolio.translate.network import Network
from gmfolio.translate.source import Source


def read_wcsp(source: Source, options: ReadOptions) -> Network:
    return _read.wcsp(source).network()


def read_cfn(source: Source, options: ReadOptions) -> Network:
    return _read.cfn(source).network()
