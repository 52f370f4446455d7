"""From a file in one format to a file in another."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from gmfolio.translate.encoding import Encoding, uses_tuples
from gmfolio.translate.evidence_files import usual_evidence_names
from gmfolio.translate.reading import read
from gmfolio.translate.source import StrPath
from gmfolio.translate.writing import (
    MAX_SIZE_ON_DISK,
    Conversion,
    refuse_overwriting,
    writable_format,
    write_file,
)


def convert(
    source: StrPath,
    target: StrPath,
    *,
    data: Sequence[StrPath] = (),
    from_format: str | None = None,
    to_format: str | None = None,
    encoding: Encoding = "direct",
    evidence: StrPath | bool | None = None,
    precision: int | None = None,
    max_csp: bool = False,
    map: StrPath | None = None,
    max_size: int = MAX_SIZE_ON_DISK,
) -> Conversion:
    """`read` a model and `write` it. The map stays small: it refers to a large source's files."""
    writable_format(target, to_format)
    uses_tuples(encoding)
    inputs = [source, *data]
    refuse_overwriting([*inputs, evidence, *usual_evidence_names(source)], target, map)
    options = {"format": from_format, "precision": precision, "max_csp": max_csp}
    network = read(
        *inputs, format=from_format, evidence=evidence, precision=precision, max_csp=max_csp
    )
    origin = None
    if map is not None and all(os.fspath(path) != "-" and Path(path).is_file() for path in inputs):
        from gmfolio.translate.solutions.decode_map import Origin

        origin = Origin.of(inputs, options)
    return write_file(network, target, to_format, encoding, max_size, map, origin)
