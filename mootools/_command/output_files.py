"""Writing a file that the user has named, without destroying what is there."""

import filecmp
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from .._tables.keeping import move_aside


def check_writable(file: Path) -> None:
    if file.is_dir():
        raise IsADirectoryError(f"{file} is a folder. Choose another name.")
    if file.exists() and not file.stat().st_mode & stat.S_IWUSR:
        raise PermissionError(f"{file} is read-only, and was left as it is.")


@contextmanager
def replacing(file: Path) -> Iterator[Path]:
    """A draft to write, which then replaces the file, or the target of a link.

    An earlier file that differs is moved aside, and the user is told where.
    """
    target = file.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".mootools-", dir=target.parent) as scratch:
        draft = Path(scratch, file.name)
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
