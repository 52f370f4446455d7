"""From a file in any format to a Network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gmfolio.translate.errors import InputError, Refusal
from gmfolio.translate.evidence import evidence_beside, observe, observe_file
from gmfolio.translate.fixed_point import check_precision
from gmfolio.translate.formats import ReadOptions, format_named, format_of, load
from gmfolio.translate.network import Network
from gmfolio.translate.source import StrPath, open_source


def read(
    path: StrPath,
    *data: StrPath,
    format: str | None = None,
    evidence: StrPath | Mapping[Any, Any] | bool | None = None,
    precision: int | None = None,
    max_csp: bool = False,
    time_limit: float | None = None,
) -> Network:
    """Read a model, plain or compressed, from a file or from standard input ("-").

    Args:
        path: The model.
        data: MiniZinc data files.
        format: A format's name. By default the suffix shows it, or else the content.
        evidence: An evidence file, a mapping from variables (by name or index) to values (by
            label or index), or False for none. By default, the file `MODEL.evid` if there is one.
        precision: The decimals kept of real costs and logarithms. By default 9, or fewer if the
            total would overflow.
        max_csp: Read an XCSP satisfaction problem as Max-CSP: each broken constraint costs 1.
        time_limit: The seconds that `minizinc` may take to flatten a model.

    Raises:
        InputError: A file is missing or malformed.
        Refusal: The model is well formed, but cannot be held as a Network.
    """
    check_precision(precision)
    chosen = format_of(path) if format is None else format_named(format)
    notes = []
    with open_source(path) as source:
        if chosen is None:
            from gmfolio.translate.formats.detection import detect

            chosen = detect(source)
            notes.append(f"read as {chosen.name}, going by the content")
        if chosen.reader is None:
            raise Refusal(f"the {chosen.name} format can be written but not read")
        if data and not chosen.takes_data:
            raise InputError(f"the {chosen.name} format takes no data files, but got {data[0]}")
        if max_csp and chosen.name != "xcsp":
            raise InputError(f"the Max-CSP reading is for xcsp files, and this is {chosen.name}")
        options = ReadOptions(data, precision, max_csp, time_limit)
        network: Network = load(chosen.reader)(source, options)
    network = replace(network, name=network.name or source.stem, notes=(*notes, *network.notes))

    if isinstance(evidence, Mapping):
        return observe(network, evidence)
    if evidence is None or isinstance(evidence, bool):
        evidence = evidence_beside(source.path) if source.path and evidence is not False else None
    return network if evidence is None else observe_file(network, evidence)
