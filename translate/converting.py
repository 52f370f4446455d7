"""From a file in one format to a file in another, singly or by the folder."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from gmfolio.translate.encoding import Encoding, uses_tuples
from gmfolio.translate.formats import Format, format_of
from gmfolio.translate.reading import read
from gmfolio.translate.source import StrPath, split_name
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
    refuse_overwriting([*inputs, evidence], target, map)
    options = {"format": from_format, "precision": precision, "max_csp": max_csp}
    network = read(
        *inputs, format=from_format, evidence=evidence, precision=precision, max_csp=max_csp
    )
    origin = None
    if map is not None and all(os.fspath(path) != "-" and Path(path).is_file() for path in inputs):
        from gmfolio.translate.decode_map import Origin

        origin = Origin.of(inputs, options)
    return write_file(network, target, to_format, encoding, max_size, map, origin)


def folder_jobs(source: Path, target: Path, format: Format, packing: str) -> dict[Path, Path]:
    """The target of each model under a folder. Models that differ only in suffix keep it."""
    # toulbar2 knows LG files by the suffix in capitals.
    suffix = {"lg": ".LG", "wcnf2022": ".wcnf"}.get(format.name) or format.suffixes[0]
    root, written = source.resolve(), target.resolve()

    def is_earlier_output(path: Path) -> bool:
        if written == root:
            return split_name(path)[1] == suffix.lower()
        return written.is_relative_to(root) and path.resolve().is_relative_to(written)

    models = [
        path
        for path in sorted(source.rglob("*"))
        if path.is_file() and not path.name.startswith(".") and format_of(path)
        if not is_earlier_output(path)
    ]
    by_stem: dict[Path, list[Path]] = {}
    for path in models:
        by_stem.setdefault(path.with_name(split_name(path)[0]), []).append(path)
    return {
        path: target / f"{(stem if len(alike) == 1 else path).relative_to(source)}{suffix}{packing}"
        for stem, alike in by_stem.items()
        for path in alike
    }
