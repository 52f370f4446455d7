"""Command-line parameters that are declared, and usually parsed, without importing Typer.

Typer and the pydantic under it take longer to import than a small model takes to solve. So a plain,
valid command line is parsed here, and Typer gets the rest: help, completion and every mistake.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import UnionType
from typing import Annotated, Any, get_args, get_origin, get_type_hints

Command = Callable[..., None]


class Option:
    """Takes what `typer.Option` takes."""

    def __init__(self, *names: str, **settings: Any) -> None:
        self.names, self.settings = names, settings


class Argument(Option):
    """Takes what `typer.Argument` takes."""


def for_typer(command: Command) -> Command:
    """The same command, with Typer's declarations in place of these, and with completions."""
    import inspect

    import typer

    from gmfolio.cli.completion import completer

    hints = get_type_hints(command, include_extras=True)
    for name, hint in hints.items():
        if get_origin(hint) is Annotated:
            kind, own = get_args(hint)
            if isinstance(own, Option):
                declare = typer.Argument if isinstance(own, Argument) else typer.Option
                own = declare(*own.names, **own.settings)
            own.autocompletion = completer(name)
            hints[name] = Annotated[kind, own]

    def declared(**arguments: Any) -> None:
        command(**arguments)

    parameters = inspect.signature(command).parameters.items()
    signature = inspect.Signature([p.replace(annotation=hints[name]) for name, p in parameters])
    declared.__doc__, declared.__annotations__ = command.__doc__, hints
    declared.__signature__ = signature  # type: ignore[attr-defined]
    return declared


class _Parameter:
    def __init__(self, name: str, hint: Any) -> None:
        kind, self.declared = get_args(hint)
        self.name = name
        self.kind = get_args(kind)[0] if isinstance(kind, UnionType) else kind
        self.flags = self.declared.names or ("--" + name.replace("_", "-"),)

    def store(self, word: str, values: dict[str, Any]) -> None:
        if self.kind == list[str]:
            values.setdefault(self.name, []).append(word)
            return
        value = values[self.name] = self.kind(word)
        if "min" in self.declared.settings and not value >= self.declared.settings["min"]:
            raise ValueError(word)


def parse_plain(command: Command, words: Sequence[str]) -> dict[str, Any] | None:
    """The arguments of a command that takes one word and then a list; None if Typer must look."""
    hints = get_type_hints(command, include_extras=True)
    parameters = [_Parameter(name, hint) for name, hint in hints.items() if name != "return"]
    first, rest = (p for p in parameters if isinstance(p.declared, Argument))
    options = {flag: p for p in parameters if p not in (first, rest) for flag in p.flags}
    values: dict[str, Any] = {}
    queue = iter(words)
    try:
        for word in queue:
            flag, equals, attached = word.partition("=")
            if word == "-" or not word.startswith("-"):
                (rest if first.name in values else first).store(word, values)
            elif equals and flag.startswith("--") and options[flag].kind is not bool:
                options[flag].store(attached, values)
            else:
                option = options[word]
                option.store(word if option.kind is bool else next(queue), values)
    except (KeyError, StopIteration, ValueError):
        return None
    if first.name not in values:
        return None
    for parameter in parameters:
        if parameter.name in values and (callback := parameter.declared.settings.get("callback")):
            callback(values[parameter.name])
    return values
