"""Finding the instances in folders, and knowing them by their content."""

from __future__ import annotations

import hashlib
import os
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Final, NamedTuple

from gmfolio.portfolio.features import compute_features
from gmfolio.portfolio.runs.store import InstanceRecord
from gmfolio.translate.errors import InputError
from gmfolio.translate.evidence import evidence_beside
from gmfolio.translate.formats import format_of
from gmfolio.translate.network import Network
from gmfolio.translate.reading import read
from gmfolio.translate.reformulation import condition
from gmfolio.translate.source import StrPath, open_source, split_name
from gmfolio.translate.variables import VariableMap

_FLATTENING_SECONDS: Final = 600
"""Without a limit, one MiniZinc model would hold up every attempt to resume."""


class Instance(NamedTuple):
    name: str
    """The path, from the name of the folder that was given."""
    model: Path
    data: tuple[Path, ...] = ()

    def digest(self) -> str:
        """It changes with the model, its data and its evidence, but not with their compression."""
        whole = hashlib.sha256()
        for path in filter(None, (self.model, *self.data, evidence_beside(self.model))):
            with open_source(path) as source:
                whole.update(hashlib.sha256(source.binary()).digest())
        return whole.hexdigest()[:16]

    def network(self) -> Network:
        """Without its names, which no run needs."""
        network = read(self.model, *self.data, time_limit=_FLATTENING_SECONDS)
        return replace(network, variables=VariableMap(), function_names=None, notes=())

    def record(self, digest: str, network: Network) -> InstanceRecord:
        objective = condition(network).network.objective
        started = time.thread_time()
        features = compute_features(network)
        seconds = round(time.thread_time() - started, 4)
        tolerance = objective.tolerance and objective.tolerance / objective.scale
        return InstanceRecord(
            digest, self.name, objective.sense, objective(0), tolerance, seconds, features
        )


def find_instances(places: Iterable[StrPath]) -> Iterator[Instance]:
    """The files given, and those below the folders given whose names show a format."""
    for place in places:
        path = Path(os.path.normpath(Path(place).absolute()))
        if path.is_file():
            yield from _with_data(Path(place), f"{path.parent.name}/{path.name}")
            continue
        if not path.is_dir():
            raise InputError("no such file or folder", os.fspath(place))
        found = [
            instance
            for model in _models_below(Path(place))
            for instance in _with_data(model, (path.name / model.relative_to(place)).as_posix())
        ]
        if not found:
            raise InputError("no file in the folder has a model's suffix", os.fspath(place))
        yield from found


def _models_below(folder: Path) -> Iterator[Path]:
    seen = set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        if (real := Path(parent).resolve()) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(files):
            if (format := format_of(name)) and format.reader and not name.startswith("."):
                yield Path(parent, name)


def _with_data(model: Path, name: str) -> Iterator[Instance]:
    """A MiniZinc model makes an instance with each data file beside it.

    Where a folder has several models, a data file goes with the one whose name begins its own.
    """
    format, data = format_of(model), []
    if format and format.takes_data:
        beside = sorted(model.parent.iterdir())
        stems = [split_name(path)[0] for path in beside if format_of(path) == format]
        for path in (path for path in beside if split_name(path)[1] == ".dzn"):
            owners = [stem for stem in stems if path.name.startswith(stem) or len(stems) == 1]
            if max(owners, key=len, default=None) == split_name(model)[0]:
                data.append(Instance(f"{name}+{path.name}", model, (path,)))
    yield from data or [Instance(name, model)]
