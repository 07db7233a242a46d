"""The one rule by which nothing of a user's is written over: it is moved aside."""

import time
from pathlib import Path

from .._core.notices import counted, first_few


def move_aside(files: list[Path], directory: Path) -> str:
    """Move these files of the directory into a new folder of it, and say where."""
    if not files:
        return ""
    name = time.strftime("%Y-%m-%d_%H-%M-%S")
    while (directory / "replaced" / name).exists():
        name += "+"
    aside = directory / "replaced" / name
    for file in files:
        move(directory / file, aside / file)
    notebooks_first = sorted(files, key=lambda file: file.suffix != ".ipynb")
    listed = first_few([file.as_posix() for file in notebooks_first], 3)
    return f"Moved {counted(len(files), 'earlier file')} aside to {aside}: {listed}"


def move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)
