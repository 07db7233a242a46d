"""The one rule by which nothing of a user's is written over: it is moved aside."""

import filecmp
import shutil
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from .._core.notices import counted, first_few

Move = tuple[Path, Path]  # From where, and to where.


@contextmanager
def scratch_in(directory: Path) -> Iterator[Path]:
    """A folder from which files can be moved into the directory in one step."""
    directory.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".mootools-", dir=directory) as scratch:
        yield Path(scratch).resolve()


@contextmanager
def replacing(file: Path) -> Iterator[Path]:
    """A draft to write, which then replaces the file, or the target of a link.

    An earlier file that differs is moved aside, and the user is told where.
    """
    target = file.resolve()
    with scratch_in(target.parent) as scratch:
        draft = scratch / file.name
        yield draft
        earlier = []
        if target.exists():
            if filecmp.cmp(target, draft, shallow=False):
                return
            shutil.copymode(target, draft)
            earlier.append(Path(target.name))
        try:
            said = move_aside(earlier, target.parent, then=[(draft, target)])
        except OSError as error:
            raise OSError(
                f"{file} cannot be replaced. If it is open in another program, such as "
                f"Excel, close it and try again. {error}"
            ) from None
    if said:
        print(f"{said}\n")


def move_aside(
    files: Sequence[Path], directory: Path, then: Iterable[Move] = ()
) -> str:
    """Move these files of the directory into a new folder of it, and say where.

    The other moves follow. If any move fails, all are undone.
    """
    name = time.strftime("%Y-%m-%d_%H-%M-%S")
    while (directory / "replaced" / name).exists():
        name += "+"
    aside = directory / "replaced" / name
    _move_all([*((directory / file, aside / file) for file in files), *then])
    if not files:
        return ""
    notebooks_first = sorted(files, key=lambda file: file.suffix != ".ipynb")
    listed = first_few([file.as_posix() for file in notebooks_first], 3)
    return f"Moved {counted(len(files), 'earlier file')} aside to {aside}: {listed}"


def _move_all(moves: list[Move]) -> None:
    """Make all of these moves, or none. No target may exist when its turn comes."""
    done = []
    new_folders: list[Path] = []
    try:
        for source, target in moves:
            new_folders += [path for path in target.parents[::-1] if not path.exists()]
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException as error:
        for source, target in reversed(done):
            target.replace(source)
        for folder in reversed(new_folders):
            with suppress(OSError):
                folder.rmdir()
        if isinstance(error, OSError):
            raise OSError(f"{error}. Nothing was changed.") from None
        raise
