"""The dense ARFF tables of ASlib."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Final

from gmfolio.portfolio.runs.cells import Row, Sheet, read_text
from gmfolio.translate.atomic import write_text
from gmfolio.translate.errors import InputError

_QUOTED: Final = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+" """.strip()
_ATTRIBUTE: Final = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)", re.IGNORECASE)
_CELL: Final = re.compile(rf"\s*({_QUOTED}|[^,]*)\s*(?:,|$)")
_ESCAPES: Final = {"n": "\n", "r": "\r", "t": "\t"}


def read_arff(path: Path) -> Sheet:
    columns: list[str] = []
    rows: list[Row] = []
    in_data = False
    for number, raw in enumerate(read_text(path).split("\n"), 1):
        if not (line := raw.strip()) or line.startswith("%"):
            continue
        if in_data:
            rows.append(Row(number, _cells(line)))
        elif match := _ATTRIBUTE.match(line):
            columns.append(_unquoted(match[1]))
        elif line.lower().startswith("@data"):
            in_data = True
        elif not line.lower().startswith("@relation"):
            raise InputError(f"expected @attribute or @data, not {line[:40]!r}", str(path), number)
    return _keyed(Sheet(path, columns, rows))


def _keyed(sheet: Sheet) -> Sheet:
    """With the instance and the repetition as first columns, and first repetitions first."""
    if not {"instance_id", "repetition"} <= set(map(str.lower, sheet.columns)):
        return sheet
    keys = [sheet.column("instance_id"), sheet.column("repetition")]
    order = [*keys, *(c for c in range(len(sheet.columns)) if c not in keys)]
    rows = sorted(sheet.rows, key=lambda row: sheet.number(row, keys[1]))
    if keys != [0, 1]:
        rows = [Row(line, [cells[c] for c in order]) for line, cells in rows]
    return Sheet(sheet.path, [sheet.columns[c] for c in order], rows)


def _cells(line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return [cell.strip() for cell in line.split("," if "," in line else None)]
    matches = [match for match in _CELL.finditer(line) if match.start() < len(line)]
    return [_unquoted(match[1].strip()) for match in matches]


def _unquoted(cell: str) -> str:
    if not re.fullmatch(_QUOTED, cell):
        return cell
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), cell[1:-1])


def write_arff(path: Path, attributes: Mapping[str, str], rows: Iterable[Iterable[object]]) -> None:
    """`attributes` gives each column's ARFF type."""
    lines = [f"@RELATION {path.stem}", ""]
    lines += [f"@ATTRIBUTE {_written(name)} {kind}" for name, kind in attributes.items()]
    lines += ["", "@DATA", *(",".join(map(_written, row)) for row in rows), ""]
    write_text(path, "\n".join(lines))


def _written(cell: object) -> str:
    if not isinstance(cell, str):
        return str(cell) if cell == cell else "?"
    if re.fullmatch(r"\w[\w./-]*", cell, re.ASCII):
        return cell
    escaped = re.sub(r"(['\\])", r"\\\1", cell)
    for letter, character in _ESCAPES.items():
        escaped = escaped.replace(character, f"\\{letter}")
    return f"'{escaped}'"
