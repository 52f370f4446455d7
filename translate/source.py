"""The one place that opens input: compression, encodings, line endings and standard input."""

from __future__ import annotations

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import BinaryIO, Final

from gmfolio.translate.errors import InputError, Refusal

StrPath = str | os.PathLike[str]

COMPRESSION_SUFFIXES: Final = (".gz", ".xz", ".bz2")
HDF5_SIGNATURE: Final = b"\x89HDF\r\n\x1a\n"

_CHUNK: Final = 1 << 18
_HARD_SPACE: Final = "\N{NO-BREAK SPACE}".encode()  # text pasted from a web page has them
_SIZE_VARIABLE: Final = "GMFOLIO_MAX_INPUT_BYTES"
_DECOMPRESSORS: Final = {
    (b"\x1f\x8b",): "gzip",
    (b"\xfd7zXZ\x00",): "lzma",
    tuple(b"BZh%d" % level for level in range(1, 10)): "bz2",
}
_ARCHIVES: Final = {b"PK\x03\x04": "a zip archive", b"\x28\xb5\x2f\xfd": "compressed by zstd"}


def split_name(path: StrPath) -> tuple[str, str]:
    """A file's stem and its format's suffix in lower case: `A.UAI.txt.gz` gives `A`, `.uai`."""
    name = Path(Path(path).name)
    while name.suffix.lower() in (*COMPRESSION_SUFFIXES, ".txt"):
        name = Path(name.stem)
    return name.stem, name.suffix.lower()


class Source:
    """An open input. Its content can be taken once, by `chunks`, `read`, `text` or `binary`."""

    def __init__(self, stream: BinaryIO, path: Path | None, stack: ExitStack) -> None:
        self.path = path
        """None for standard input."""
        self.stem, self.suffix = ("", "") if path is None else split_name(path)
        self.size = 0 if path is None else os.fstat(stream.fileno()).st_size
        """The content's length in bytes, or 0 where that is not known in advance."""
        self.compressed = False
        start = stream.read(_CHUNK)
        self._rest: Iterator[bytes] = iter(lambda: stream.read(_CHUNK), b"")
        for signatures, module in _DECOMPRESSORS.items():
            if start.startswith(signatures):
                packed = _Resumed(start, stream)
                self._rest = _decompressed(stack.enter_context(import_module(module).open(packed)))
                self.size, self.compressed = 0, True
                start = next(self._rest, b"")
                break
        for signature, what in _ARCHIVES.items():
            if start.startswith(signature):
                raise InputError(f"the file is {what}; unpack it, or use gzip, xz or bzip2")
        self.start = start
        """The first bytes as they are stored, after decompression."""

    def head(self) -> bytes:
        """The first part of the text, for telling formats apart. It consumes nothing."""
        return _tidy(self.start.decode(_encoding(self.start) or "utf-8", "replace").encode())

    def chunks(self) -> Iterator[bytes]:
        """The text in pieces, none empty: UTF-8 or the file's own 8-bit code, with `\\n` ends."""
        pieces: Iterator[bytes] = chain([self.start.removeprefix(codecs.BOM_UTF8)], self._rest)
        if (encoding := _encoding(self.start)) not in (None, "utf-8-sig"):
            pieces = _transcoded(pieces, str(encoding))
        held = b""
        for piece in pieces:
            piece = held + piece
            # The last byte waits if it may be the first of a pair that `_tidy` replaces.
            held = piece[-1:] if piece.endswith((b"\r", _HARD_SPACE[:1])) else b""
            if piece := _tidy(piece.removesuffix(held)):
                yield piece
        if held:
            yield _tidy(held)

    def read(self) -> bytes:
        """All of `chunks` at once."""
        return b"".join(self.chunks())

    def text(self) -> str:
        return decode(self.read())

    def binary(self) -> bytes:
        """The whole content, decompressed and otherwise untouched."""
        return b"".join(chain([self.start], self._rest))


def decode(text: bytes) -> str:
    """UTF-8, or else the code page that Western editors on Windows save in."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def lines_of(text: bytes) -> list[str]:
    """A list of words from C++, which ends each with a line feed."""
    return decode(text).split("\n")[:-1]


@contextmanager
def open_source(path: StrPath) -> Iterator[Source]:
    """Open a path, or standard input for "-". An InputError from the block gets the file's name."""
    piped = os.fspath(path) == "-"
    name = "standard input" if piped else os.fspath(path)
    try:
        with ExitStack() as stack:
            try:
                stream = sys.stdin.buffer if piped else stack.enter_context(Path(path).open("rb"))
                source = Source(stream, None if piped else Path(path), stack)
            except OSError as error:
                raise InputError((error.strerror or str(error)).lower()) from None
            yield source
    except InputError as error:
        if error.file is not None:
            raise
        raise InputError(error.cause, name, error.line) from None
    except Refusal as refusal:
        if Path(name).name in str(refusal):
            raise
        raise Refusal(f"{name}: {refusal}") from None
    except MemoryError:
        raise Refusal(f"{name} does not fit in memory") from None


class _Resumed:
    """A stream with the bytes already taken from it put back, since a pipe cannot seek."""

    def __init__(self, start: bytes, stream: BinaryIO) -> None:
        self._start, self._stream = memoryview(start), stream

    def read(self, size: int) -> bytes:
        taken, self._start = self._start[:size], self._start[size:]
        return bytes(taken) or self._stream.read(size)


def _decompressed(stream: BinaryIO) -> Iterator[bytes]:
    setting = os.environ.get(_SIZE_VARIABLE, "")
    limit = int(setting) if setting.isdecimal() else 1 << 34
    total = 0
    while True:
        try:
            piece = stream.read(_CHUNK)
        except MemoryError:
            raise
        except Exception as error:  # each decompressor has exception classes of its own
            raise InputError(f"the compressed data is damaged or cut short ({error})") from None
        if not piece:
            return
        total += len(piece)
        if total > limit:
            raise InputError(
                f"it unpacks to over {limit:,} bytes; set {_SIZE_VARIABLE} to allow more"
            )
        yield piece


def _tidy(text: bytes) -> bytes:
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.replace(_HARD_SPACE, b" ") if _HARD_SPACE[:1] in text else text


def _encoding(start: bytes) -> str | None:
    """The encoding that a byte order mark shows, or that the zeros among ASCII characters do."""
    if start.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = bytes(byte == 0 for byte in start[:4])
    return {b"\0\1\0\1": "utf-16-le", b"\1\0\1\0": "utf-16-be"}.get(zeros)


def _transcoded(pieces: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        yield from map(str.encode, codecs.iterdecode(pieces, encoding))
    except UnicodeError:
        raise InputError(f"the text starts as {encoding.upper()} but is not") from None
