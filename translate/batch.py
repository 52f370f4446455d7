"""Which models a conversion into a folder takes, and where each goes."""

from __future__ import annotations

import filecmp
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Final, NamedTuple

from gmfolio.translate.atomic import temporary_folder
from gmfolio.translate.discovery import Found, files_below, models_among
from gmfolio.translate.errors import InputError
from gmfolio.translate.file_names import folded, split_name
from gmfolio.translate.formats import Format, format_of
from gmfolio.translate.writing import file_identity

_COMPANIONS: Final = (".evid", ".map", ".md")


class Job(NamedTuple):
    model: Path
    data: tuple[Path, ...]
    target: Path
    may_be_source: bool
    """Whether the target is there already, among the sources."""


class Batch(NamedTuple):
    jobs: list[Job]
    passed_over: list[Path]
    """Files whose names show no model, and that no model uses."""


def plan_batch(
    sources: Sequence[Path], target: Path, to: Format, packing: str, given: Format | None
) -> Batch:
    """The sources are models and folders. `given` is the format that the user says they have."""
    suffix, written = to.written_suffix, target.resolve()
    everything = [source for source in sources if not source.is_dir()]
    homes = dict.fromkeys(_named_models(everything), target)
    passed_over: list[Path] = []
    for source in filter(Path.is_dir, sources):
        files, root = files_below(source), source.resolve()
        if written != root and written.is_relative_to(root):
            files = [file for file in files if not file.parent.resolve().is_relative_to(written)]
        everything += files
        if written == root:
            files = [file for file in files if split_name(file)[1] != suffix.lower()]
        found = _models(files, given)
        homes |= {each: target / each.model.parent.relative_to(source) for each in found}
        used = {file for each in found for file in (each.model, *each.data)}
        passed_over += [file for file in files if file not in used and _is_unknown(file)]
    if not homes:
        cause = "the folder holds no model to convert"
        advice = "; if the suffixes do not show the format, give --from" * bool(passed_over)
        raise InputError(cause + advice, str(sources[0]))

    inputs = set(map(file_identity, everything))
    targets = {each: Path(f"{stem}{suffix}{packing}") for each, stem in _stems(homes).items()}

    def may_be_source(file: Path, model: Path) -> bool:
        return file.exists() and (
            file_identity(file) in inputs or file.parent.samefile(model.parent)
        )

    jobs = [Job(*each, file, may_be_source(file, each.model)) for each, file in targets.items()]
    return Batch(jobs, passed_over)


def refuse_changing(file: Path, convert_to: Callable[[Path], object]) -> None:
    """Only its bytes can show that a file among the sources is our own earlier output."""
    with temporary_folder() as folder:
        convert_to(fresh := folder / file.name)
        if not filecmp.cmp(fresh, file, shallow=False):
            cause = "it is there already and may be a source, so it stays as it is"
            raise InputError(f"{cause}; delete it, or convert into another folder", str(file))


def _models(files: Sequence[Path], given: Format | None) -> list[Found]:
    found = models_among(files)
    if given is None:
        return found
    alike = [each for each in found if split_name(each.model)[1] in given.suffixes]
    return alike or [Found(file) for file in files if split_name(file)[1] not in _COMPANIONS]


def _named_models(files: Sequence[Path]) -> list[Found]:
    """A pattern such as `*` also names evidence, which its model finds by itself."""
    data = tuple(file for file in files if split_name(file)[1] in (".dzn", ".json"))
    models = [file for file in files if split_name(file)[1] not in (".evid", ".dzn", ".json")]
    if data and (len(models) != 1 or len(data) != 1):
        cause = "to convert each model with each of its data files, give their folder"
        raise InputError(cause, str(data[0]))
    return [Found(model, data) for model in models]


def _is_unknown(file: Path) -> bool:
    return format_of(file) is None and split_name(file)[1] not in _COMPANIONS


def _stems(homes: dict[Found, Path]) -> dict[Found, Path]:
    """Each target less its suffix. Models that would share one keep their whole names."""

    def stem(found: Found, whole: bool) -> Path:
        # In a name such as `graph.07`, what follows the dot tells the models apart.
        is_whole = whole or format_of(found.model) is None
        files = (found.model, *found.data)
        return homes[found] / "+".join(f.name if is_whole else split_name(f)[0] for f in files)

    stems = {found: stem(found, False) for found in homes}
    while True:
        counts = Counter(folded(str(each)) for each in stems.values())
        clashing = [found for found, each in stems.items() if counts[folded(str(each))] > 1]
        longer = {found: stem(found, True) for found in clashing}
        if all(stems[found] == each for found, each in longer.items()):
            break
        stems |= longer
    owners: dict[Path, Found] = {}
    for found, each in stems.items():
        if (other := owners.setdefault(each, found)) != found:
            cause = f"it would have the same target as {other.model}; convert them apart"
            raise InputError(cause, str(found.model))
    return stems
