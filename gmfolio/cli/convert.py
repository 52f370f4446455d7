"""`gmfolio convert`."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Final, cast

import typer

from gmfolio.cli import flags
from gmfolio.cli.printing import print_json, print_notes, print_warnings, tell
from gmfolio.translate.atomic import check_writable, made_folder
from gmfolio.translate.batch import Job, plan_batch, refuse_changing
from gmfolio.translate.converting import convert
from gmfolio.translate.encoding import Encoding, uses_tuples
from gmfolio.translate.errors import Error, InputError
from gmfolio.translate.evidence_files import listing_once
from gmfolio.translate.fixed_point import check_precision
from gmfolio.translate.formats import WRITABLE, format_named, format_of
from gmfolio.translate.source import COMPRESSION_SUFFIXES
from gmfolio.translate.writing import MAX_SIZE_ON_DISK, Conversion, writable_format

_WRITABLE: Final = ", ".join(WRITABLE)


def command(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="SOURCE [DATA]... TARGET",
            help="Two files, - for standard input or output; or models or folders, then a folder.",
        ),
    ],
    format: flags.From = None,
    to_format: Annotated[
        str | None,
        typer.Option("--to", metavar="FORMAT", help=f"{_WRITABLE}. For a folder also lp.gz etc."),
    ] = None,
    encoding: flags.Encoding = "direct",
    map: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Write the map for `decode`; for a folder, a folder."),
    ] = None,
    max_size: Annotated[
        int, typer.Option(metavar="N", min=0, help="Refuse to write more entries than this.")
    ] = MAX_SIZE_ON_DISK,
    evidence: flags.Evidence = None,
    no_evidence: flags.NoEvidence = False,
    precision: flags.Precision = None,
    max_csp: flags.MaxCsp = False,
    as_json: flags.Json = False,
) -> None:
    """Translate a model, or a folder of models, into another format.

    Example: gmfolio convert pedigree.uai pedigree.lp --encoding tuple --map pedigree.map

    Example: gmfolio convert instances/ out/ --to wcnf.xz --map maps/
    """
    if len(files) < 2:
        raise InputError("convert takes a source and a target, such as: model.uai model.lp")
    source, *data, target = files
    is_batch = Path(source).is_dir() or target.endswith("/") or Path(target).is_dir()
    if not is_batch and (stray := [name for name in data if format_of(name)]):
        cause = "one file takes one model; to convert several, end with a folder such as out/"
        raise InputError(cause, stray[0])
    if as_json and target == "-":
        raise InputError("--json has standard output, so give the target a file")
    uses_tuples(encoding)
    check_precision(precision)
    convert_one = partial(
        convert,
        from_format=format,
        encoding=cast(Encoding, encoding),
        evidence=flags.evidence_choice(evidence, no_evidence),
        precision=precision,
        max_csp=max_csp,
        max_size=max_size,
    )
    if is_batch:
        with listing_once():
            _convert_batch(convert_one, files[:-1], target, format, to_format, map, as_json)
        return
    if (packing := _packing(to_format or "")) and not target.lower().endswith(packing):
        raise InputError(f"to compress one file, end its name with {packing}", target)
    for path in (target, map):
        if path not in (None, "-"):
            check_writable(str(path))
    conversion = convert_one(source, target, data=data, to_format=to_format, map=map)
    print_notes(conversion.notes)
    print_warnings(conversion.warnings)
    if target == "-":
        tell(conversion)
    elif as_json:
        print_json(conversion.to_dict())
    else:
        print(conversion)


def _convert_batch(
    convert_one: Callable[..., Conversion],
    sources: list[str],
    folder: str,
    from_format: str | None,
    to_format: str | None,
    maps: str | None,
    as_json: bool,
) -> None:
    if "-" in (*sources, folder):
        raise InputError("standard input and output hold one model, and cannot go with a folder")
    if to_format is None:
        raise InputError(f"converting into a folder needs --to, with one of {_WRITABLE}")
    target, packing = Path(folder), _packing(to_format)
    chosen = writable_format(".", to_format.lower().removesuffix(packing))
    given = format_named(from_format) if from_format else None
    jobs, passed_over = plan_batch([Path(name) for name in sources], target, chosen, packing, given)
    if passed_over:
        more = f" and {len(passed_over) - 1} more" if len(passed_over) > 1 else ""
        print_notes(
            [f"passed over {passed_over[0]}{more}: no model by its name, nor a model's data"]
        )

    converted: list[dict[str, Any]] = []
    failed: list[dict[str, str]] = []
    for job in _with_progress_bar(jobs):
        model, file = job.model, job.target
        map = None if maps is None else Path(maps, f"{file.relative_to(target)}.map")
        for path in filter(None, (file, map)):
            made_folder(path.parent)
        convert_to = partial(convert_one, model, data=job.data, to_format=chosen.name)
        try:
            check_writable(file)
            if job.may_be_source:
                refuse_changing(file, convert_to)
            conversion = convert_to(file, map=map)
        except (Error, MemoryError) as error:
            cause = str(error) or "out of memory"
            failed.append({"source": str(model), "error": cause})
            unnamed = [str(each) for each in (model, *job.data) if str(each) not in cause]
            tell(": ".join(["gmfolio", *unnamed, cause]))
            continue
        converted.append({"source": str(model), **conversion.to_dict()})
        print_notes(f"{model}: {note}" for note in conversion.notes)
        print_warnings(f"{model}: {warning}" for warning in conversion.warnings)
    if as_json:
        print_json({"converted": converted, "failed": failed})
    else:
        print(f"converted {len(converted)} of {len(jobs)} models into {target}")
    if failed:
        raise typer.Exit(2)


def _packing(to_format: str) -> str:
    return next((end for end in COMPRESSION_SUFFIXES if to_format.lower().endswith(end)), "")


def _with_progress_bar(jobs: list[Job]) -> Iterator[Job]:
    if not sys.stderr.isatty():
        yield from jobs
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
    ) as bar:
        task = bar.add_task("", total=len(jobs))
        for job in jobs:
            bar.update(task, description=ascii(job.target.name)[1:-1])
            yield job
            bar.advance(task)
