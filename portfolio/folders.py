"""Folders that commands write into."""

from pathlib import Path

from gmfolio.translate.errors import InputError
from gmfolio.translate.source import StrPath


def made_folder(name: StrPath) -> Path:
    folder = Path(name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder: {error.strerror}", str(folder)) from None
    return folder
