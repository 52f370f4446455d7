"""From a file in any format to a Network."""

from __future__ import annotations

from dataclasses import replace

from gmfolio.translate.errors import InputError, Refusal
from gmfolio.translate.formats import FORMATS, Format, ReadOptions, format_named, format_of, load
from gmfolio.translate.network import Network
from gmfolio.translate.source import Source, StrPath, open_source


def read(
    path: StrPath,
    *data: StrPath,
    format: str | None = None,
    evidence: StrPath | bool | None = None,
    precision: int | None = None,
    max_csp: bool = False,
) -> Network:
    """Read a model, plain or compressed, from a file or from standard input ("-")."""
    named = None if format is None else format_named(format)
    with open_source(path) as source:
        chosen = named or format_of(path) or _recognised(source)
        if chosen.reader is None:
            raise Refusal(f"the {chosen.name} format can be written but not read")
        if data and not chosen.takes_data:
            raise InputError(f"the {chosen.name} format takes no data files, but got {data[0]}")
        network: Network = load(chosen.reader)(source, ReadOptions(data, precision, max_csp))
    return replace(network, name=network.name or source.stem)


def _recognised(source: Source) -> Format:
    raise InputError(f"cannot tell the format; name one of {', '.join(FORMATS)}")
