"""Solutions as people type them, and as `gmfolio solve` prints them. No line is blank or padded."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterator
from typing import Any, Final

from gmfolio.translate.dialects.output import Named, SolverOutput, named_once, number
from gmfolio.translate.errors import InputError

_HEADINGS: Final = ("name", "variable", "var")
_QUOTED: Final = r'"[^"]*"'


def plain(text: str) -> SolverOutput:
    """A list of values or pairs of a name and a value, in JSON or with any usual separators."""
    if not text:
        raise InputError("the file is empty")
    if text.startswith("{") or (re.fullmatch(r"\[[^=]*\]", text) and _is_json(text)):
        return _from_json(parse_json(text))
    if printed := re.search(r"(?m)^solution(?: 1: .*)?\n((?:(?!solution \d+: ).*\n?)*)", text):
        text = printed[1]
    text = re.sub(r"(?m)^(?:[#%].*|sep=.)\n?", "", text).strip()
    if re.search(r"=[^=]*;$", text):
        return SolverOutput("plain", "feasible", named=named_in_data(text))
    if pairs := _pairs(text):
        return SolverOutput("plain", "feasible", named=named_once(pairs))
    words = re.findall(rf"{_QUOTED}|[^\s,;\[\]()]+", text)
    return SolverOutput("plain", "feasible", listed=[word.strip('"') for word in words])


def _pairs(text: str) -> list[tuple[str, str]]:
    lines = text.splitlines()
    if "=" in text or ":" in text:
        sign = "=" if "=" in text else ":"
        # One pair a line may have spaces in its name; several on a line may not.
        if any(re.sub(_QUOTED, "", line).count(sign) > 1 for line in lines):
            word = rf"{_QUOTED}|(?:\[[^\]]*\]|[^\s,;{sign}])+"
            lines = re.findall(rf"(?:{word}) *{sign} *(?:{word})", text)
        rows = [line.rpartition(sign)[::2] for line in lines]
        if wrong := [line for line in lines if sign not in line]:
            raise InputError(f"expected a name, {sign!r} and a value, but got {wrong[0][:60]!r}")
        return [(name.strip(' \t"'), value.strip(' \t",;')) for name, value in rows]
    separator = next((mark for mark in "\t;," if mark in text), " ")
    try:
        cells = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    if len(cells) < 2 or len({len(row) for row in cells}) > 1:
        return []
    if len(cells[0]) != 2:
        # A row of names over a row of values.
        is_headed = len(cells) == 2 < len(cells[0]) and all(
            number(name) is None for name in cells[0]
        )
        return list(zip(*cells, strict=True)) if is_headed and separator != " " else []
    pairs = [(name.strip(), value.strip()) for name, value in cells]
    if pairs[0][0].lower() in _HEADINGS and pairs[0][1].lower() == "value":
        return pairs[1:]
    return pairs if all(number(name) is None for name, _ in pairs) else []


def _from_json(content: Any) -> SolverOutput:
    if isinstance(content, dict) and isinstance(solutions := content.get("solutions"), list):
        if not solutions:
            return SolverOutput("plain", "unknown")
        content = solutions[0]
    if isinstance(content, list):
        return SolverOutput("plain", "feasible", listed=list(_flat(content)))
    if not isinstance(content, dict):
        raise InputError("expected a list of values, or values by name")
    objective = number(str(content.get("objective")))
    if isinstance(values := content.get("values"), list):
        return SolverOutput("plain", "feasible", objective, listed=list(_flat(values)))
    if isinstance(assignment := content.get("assignment"), dict):
        return SolverOutput("plain", "feasible", objective, named=named_in_json(assignment))
    return SolverOutput("plain", "feasible", named=named_in_json(content))


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is malformed: {getattr(error, 'msg', error)}") from None


def _is_json(text: str) -> bool:
    try:
        parse_json(text)
    except InputError:
        return False
    return True


def named_in_json(content: dict[str, Any]) -> Named:
    return {
        name: list(_flat(value)) if isinstance(value, list) else _word(value)
        for name, value in content.items()
    }


def _flat(nested: list[Any]) -> Iterator[str]:
    pending = nested[::-1]
    while pending:
        if isinstance(item := pending.pop(), list):
            pending += item[::-1]
        else:
            yield _word(item)


def _word(value: Any) -> str:
    if isinstance(value, dict):  # how MiniZinc prints a member of an enumeration
        value = value.get("e")
    return value if isinstance(value, str) else json.dumps(value)


def named_in_data(text: str) -> Named:
    """MiniZinc's assignments, such as `x = 3;` and `a = array1d(1..2, [3, 1]);`."""
    named: Named = {}
    for item in re.sub(r"(?m)^%.*", "", text).split(";"):
        before, equals, value = item.partition("=")
        if not equals or not before.strip():
            continue
        name = before.strip().splitlines()[-1].strip("'")
        if "[" not in value:
            named[name] = value.strip()
            continue
        # Indices, where they are printed, end with a colon.
        elements = re.sub(r"(?:\([^()]*\)|[^\s,|()]+) *:", "", value[value.index("[") + 1 :])
        named[name] = re.findall(r"[^\s,|]+", elements.rpartition("]")[0])
    return named
