"""Files that appear whole or not at all."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, BinaryIO

from gmfolio.translate.errors import InputError


@contextmanager
def atomic_write(path: str | os.PathLike[str], *, compress: bool = True) -> Iterator[BinaryIO]:
    """A binary stream that replaces `path` when the block ends without an error.

    It is compressed as the suffix says, to the same bytes on every run.
    """
    path = Path(path)
    suffix = path.suffix if compress else ""
    with _naming_faults(str(path)), _replacing(path) as raw, _compressing(raw, suffix) as stream:
        yield stream


@contextmanager
def standard_output() -> Iterator[BinaryIO]:
    with _naming_faults("standard output"):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with atomic_write(path) as stream:
        stream.write(text.encode("utf-8", "backslashreplace"))


@contextmanager
def _naming_faults(name: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror or error}", name) from None


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    old = path.stat() if path.exists() else None
    if old and not stat.S_ISREG(old.st_mode):
        # A pipe or a device must not be replaced.
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    temporary = path.with_name(f".gmfolio-{os.urandom(6).hex()}.part")
    try:
        with temporary.open("xb") as stream:
            if old:
                temporary.chmod(stat.S_IMODE(old.st_mode))
            yield stream
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _compressing(raw: BinaryIO, suffix: str) -> AbstractContextManager[Any]:
    # Low levels: encodings are repetitive, and the highest take many times as long to gain little.
    match suffix.lower():
        case ".gz":
            import gzip

            return gzip.GzipFile("", "wb", 3, raw, mtime=0)
        case ".xz":
            import lzma

            return lzma.LZMAFile(raw, "wb", preset=1)
        case ".bz2":
            import bz2

            return bz2.BZ2File(raw, "wb")
    return nullcontext(raw)
