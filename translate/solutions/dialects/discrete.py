"""The outputs of UAI, cost network and MaxSAT solvers. No line is blank or padded."""

from __future__ import annotations

import re
from typing import Final

from gmfolio.translate.errors import InputError
from gmfolio.translate.solutions.dialects.output import SolverOutput, claim, named_once, number

# As in WCNF. Propositions left out take memory that the text's length does not justify.
_MOST_UNLISTED: Final = 1 << 24


def uai(text: str) -> SolverOutput:
    """The competition's result file, or DAOOPT's `s` line. Neither claims a proof."""
    if found := re.findall(r"(?m)^s \S+ (\d[\d ]*)$", text):
        words = found[-1].split()
    else:
        task, *blocks = re.split(r"(?m)^(?:MPE|MAP|-BEGIN-)$", text)
        if not blocks and task:
            raise InputError("a UAI result starts with a line MPE or MAP")
        words = next((block.split() for block in reversed(blocks) if block.strip()), [])
    if not words:
        return SolverOutput("uai", "unknown")
    # The count of values may follow a count of samples.
    for start in (0, 1) if words[0] == "1" else (0,):
        if words[start : start + 1] == [str(len(words) - start - 1)]:
            return SolverOutput("uai", "feasible", listed=words[start + 1 :])
    raise InputError(f"the solution announces {words[0]} values, but {len(words) - 1} follow")


def toulbar2(text: str) -> SolverOutput:
    """What it prints with `-s`; or the file that `-w` writes, which is a plain list."""
    news = re.findall(r"(?m)^New solution: (\S+)(?: energy: (\S+))?.*(?:\n(.*))?", text)
    if not news and re.fullmatch(r"[\d\s]+", text):
        return SolverOutput("toulbar2", "feasible", listed=text.splitlines()[-1].split())
    status = claim(
        solved=bool(news),
        optimal=re.search(r"(?m)^Optimum: ", text) is not None,
        # Under a limit it also says "No solution", of the part that it searched.
        infeasible=not news
        and re.search(r"(?m)^No solution (in|found by) ", text) is not None
        and re.search(r"(?i)limit (expired|reached)|Aborting|^Dual bound", text, re.M) is None,
    )
    if not news:
        return SolverOutput("toulbar2", status)
    cost, energy, line = news[-1]
    objective = number(energy or cost)
    if energy and objective is not None:
        objective = -objective
    elif energy:
        status = "feasible"  # as under -precision=0, when every cost is rounded away
    words = line.split()
    if words and all("=" in word for word in words):
        named = named_once([(word.partition("=")[0], word.partition("=")[2]) for word in words])
        return SolverOutput("toulbar2", status, objective, named=named)
    # Without -s, the next line is more of the log.
    is_log = re.search(r"[:%(]|\.$", line) or not words
    return SolverOutput("toulbar2", status, objective, listed=None if is_log else words)


def maxsat(text: str) -> SolverOutput:
    """The `s`, `o` and `v` lines; values as signed literals, or as a digit each."""
    said = [line.strip() for line in re.findall(r"(?m)^s (.*)", text)][-1:]
    # Values belong to the last cost, which some solvers print after them.
    runs = re.findall(r"(?m)(?:^v\b.*\n?)+", re.sub(r"(?m)^c\b.*\n?", "", text))
    status = claim(
        solved=bool(runs), optimal=said == ["OPTIMUM FOUND"], infeasible=said == ["UNSATISFIABLE"]
    )
    objective = number("".join(re.findall(r"(?m)^o\s+(\S+)", text)[-1:]))
    if not runs:
        return SolverOutput("maxsat", status, objective)
    words = re.sub(r"(?m)^v", "", runs[-1]).split()
    if not (digits := "".join(words)).strip("01"):
        # These two are lists of literals as well.
        is_open = digits in ("", "1")
        return SolverOutput("maxsat", status, objective, listed=list(digits), omits_zeros=is_open)
    return SolverOutput("maxsat", status, objective, listed=truths_of(words), omits_zeros=True)


def truths_of(words: list[str]) -> list[str]:
    """Signed literals as a digit for each proposition up to the highest."""
    if wrong := [word for word in words if not re.fullmatch(r"-?x?\d{1,10}", word)]:
        raise InputError(f"{wrong[0]!r} is not a literal")
    literals = {int(word.replace("x", "")) for word in words} - {0}
    highest = max(map(abs, literals), default=0)
    if highest > len(literals) + _MOST_UNLISTED:
        raise InputError(f"the literal {highest} is far beyond the {len(literals)} that are listed")
    if both := [literal for literal in literals if -literal in literals]:
        raise InputError(f"the solution has both {abs(both[0])} and -{abs(both[0])}")
    truths = ["0"] * highest
    for literal in literals:
        if literal > 0:
            truths[literal - 1] = "1"
    return truths
