"""FlatZinc, and MiniZinc by way of it."""

from __future__ import annotations

from gmfolio.translate import _recover
from gmfolio.translate.errors import InputError, Refusal
from gmfolio.translate.formats import ReadOptions
from gmfolio.translate.network import Network
from gmfolio.translate.source import Source


def read_flatzinc(source: Source, options: ReadOptions) -> Network:
    return _recover.read_flatzinc(source.read()).network()


def read_minizinc(source: Source, options: ReadOptions) -> Network:
    from gmfolio.translate.formats.enums import with_members
    from gmfolio.translate.formats.flattening import flatten

    flat, members = flatten(source, options)
    try:
        recovered = _recover.read_flatzinc(flat)
    except InputError as error:
        raise Refusal(f"minizinc wrote FlatZinc that gmfolio cannot read: {error}") from None
    # The quotes around an identifier are no part of its name.
    return with_members(
        recovered._replace(names=recovered.names.replace(b"'", b"")).network(), members
    )
