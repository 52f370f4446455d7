"""From a MiniZinc model and its data to FlatZinc, by the installed compiler."""

from __future__ import annotations

import json
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Final

from gmfolio.translate.errors import Error, InputError, Refusal
from gmfolio.translate.source import Source, StrPath, decode, open_source

_LIBRARY: Final = Path(__file__).with_name("minizinc_library")

# This stand-in solver brings no library of its own, so a broken one, such as Debian's for Gecode,
# does no harm. The output mode marks every decision variable, whatever the output item prints.
_OPTIONS: Final = (
    *("--compile", "--solver", "org.minizinc.mzn-fzn", "--no-output-ozn"),
    *("--output-mode", "dzn", "--json-stream"),
)

# Its input ends when this process dies, however that comes about.
_WATCHDOG: Final = 'read line; kill -9 "$1"; rm -rf "$2"'


def flatten(model: Source, data: Sequence[StrPath], time_limit: float | None) -> bytes:
    """Any exception, as from Ctrl-C, ends the compiler and removes its files."""
    compiler = shutil.which("minizinc")
    if compiler is None:
        raise Refusal(
            "reading a .mzn model needs the minizinc program: install it with "
            "`apt install minizinc` or `brew install minizinc`, or from https://www.minizinc.org"
        )
    with tempfile.TemporaryDirectory(prefix="gmfolio-") as name:
        folder = Path(name).absolute()
        flat = folder / "flat.fzn"
        command: list[StrPath] = [compiler, *_OPTIONS, "--fzn", flat, "-I", _LIBRARY]
        given = _plain_file(model, folder / "model.mzn")
        if not given.read_bytes().strip():
            raise InputError("it is empty")
        if model.path and given.parent == folder:
            command += ["-I", model.path.absolute().parent]
        names = {given.resolve(): str(model.path or "standard input")}
        command.append(given)
        for number, path in enumerate(data):
            with open_source(path) as source:
                suffix = source.suffix if source.suffix in (".json", ".mzn") else ".dzn"
                given = _plain_file(source, folder / f"data{number}{suffix}")
            names[given.resolve()] = str(path)
            command.append(given)
        code, output = _run(command, folder, time_limit)
        if code != 0 or not flat.exists():
            raise _error(code, decode(output), names)
        return flat.read_bytes()


def _plain_file(source: Source, copy: Path) -> Path:
    """The file itself if minizinc can read it, so that its includes are found; else a copy."""
    text, path = source.text().encode(), source.path
    is_plain = path and path.suffix == copy.suffix and path.is_file()
    if path and is_plain and path.read_bytes().replace(b"\r\n", b"\n") == text:
        return path.absolute()
    copy.write_bytes(text)
    return copy


def _run(command: Sequence[StrPath], folder: Path, time_limit: float | None) -> tuple[int, bytes]:
    with ExitStack() as stack:

        def start(arguments: Sequence[StrPath], stdin: int, stdout: int) -> subprocess.Popen[bytes]:
            try:
                process = subprocess.Popen(
                    arguments,
                    stdin=stdin,
                    stdout=stdout,
                    stderr=subprocess.STDOUT,
                    start_new_session=True,
                )
            except OSError as error:
                raise Refusal(f"cannot run {arguments[0]}: {error.strerror}") from None
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        compiler = start(command, subprocess.DEVNULL, subprocess.PIPE)
        watchdog = ["/bin/sh", "-c", _WATCHDOG, "sh", str(compiler.pid), str(folder)]
        start(watchdog, subprocess.PIPE, subprocess.DEVNULL)
        try:
            output, _ = compiler.communicate(timeout=time_limit)
        except subprocess.TimeoutExpired:
            raise Refusal("minizinc did not flatten the model within the time limit") from None
        return compiler.returncode, output


def _error(code: int, output: str, names: dict[Path, str]) -> Error:
    """The compiler's first error, at the innermost place that is in the user's own files."""
    for line in output.split("\n"):
        try:
            report = json.loads(line, strict=False) if line.startswith("{") else {}
        except ValueError:
            continue
        if report.get("type") != "error":
            continue
        cause = " ".join(str(report.get("message", "")).split())
        if (what := report.get("what", "")) not in cause:
            cause = f"{what}: {cause}" if cause else what
        frames = [report, *reversed(report.get("stack", []))]
        places = [frame["location"] for frame in frames if frame.get("location")]
        located = [(Path(at["filename"]), at["firstLine"]) for at in places if at.get("filename")]
        for path, number in located:
            if name := names.get(path.resolve()):
                return InputError(cause, name, number)
        return (
            InputError(cause, str(located[0][0]), located[0][1]) if located else InputError(cause)
        )
    if code < 0:
        return Refusal(f"minizinc was ended by signal {-code}; it may have run out of memory")
    lines = [line for line in output.split("\n") if line.strip() and not line.startswith("{")]
    return Refusal(f"minizinc (2.6 or later is needed) failed: {' '.join(lines[:2]) or code}")
