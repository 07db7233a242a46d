"""Running notebooks into one folder, which gets their results only if all succeed."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from ..report.claims import claims_page
from ..report.collection import ROOT
from ..report.options import Options
from ..report.record import RECORD, read_record, write_record
from .keeping import files_under, move_into_place
from .planning import folder_for, jobs_for
from .runner import Ending, run_all

CLAIMS_PAGE = Path("docs/claims.md")
EXAMPLES = ("*.py", "*/solver.py", "*.csv")  # The files that go with a notebook.
OF_THE_COLLECTION = ("notebooks/README.md", "data/inputs/*.*", "data/published/*")
AS_COMMITTED = Options()


def reproduce(
    directory: Path,
    notebooks: Mapping[str, Path],
    given: Mapping[str, str],
    at_once: int | None,
    options: Options = AS_COMMITTED,
) -> Path:
    """Run the notebooks with the `given` parameters. Return where the results are."""
    jobs = jobs_for(notebooks, given, options)
    settings = dict(given) | options.given()
    directory = folder_for(directory, settings)
    ended = []
    with closing(run_all(jobs, directory, at_once)) as endings:
        for ending in endings:
            if ending.error:
                raise ValueError(f"{ending.error} Nothing was written.")
            ended.append(ending)
            if len(ended) == len(jobs):
                deliver(ended, directory, is_collection=not settings)
    return directory


def deliver(endings: Sequence[Ending], directory: Path, is_collection: bool) -> None:
    """Move the results of these jobs into the directory, with their record."""
    is_clone = directory.resolve() == ROOT
    stage = endings[0].stage.with_suffix(".all")
    earlier = read_record(directory)
    entries = {}
    for ending in endings:
        files = [file.as_posix() for file in files_under(ending.stage)]
        entries[ending.job.name] = ending.job.entry() | {"files": files}
        move_into_place(ending.stage, stage, keep=False)
        folder = ending.job.source.parent
        for pattern in () if is_clone else EXAMPLES:
            beside = stage / "notebooks" / Path(ending.job.name).parent
            _copy(folder.glob(pattern), folder, beside)
    for pattern in OF_THE_COLLECTION if is_collection and not is_clone else ():
        _copy(ROOT.glob(pattern), ROOT, stage)

    write_record(stage, earlier | entries)
    if earlier and all(earlier.get(name, new) == new for name, new in entries.items()):
        (directory / RECORD).unlink()  # The new one says all that it did.
    _stage_claims_page(stage, directory)
    # In a clone the notebooks are the source, and git keeps what they were.
    move_into_place(stage, directory, keep=not is_clone)


def _stage_claims_page(stage: Path, directory: Path) -> None:
    """Write the page of the new claims, and of the directory's other ones."""
    page = claims_page(directory, stage)
    if not page:
        return
    (stage / CLAIMS_PAGE).parent.mkdir(exist_ok=True)
    (stage / CLAIMS_PAGE).write_bytes(page.encode())
    earlier = directory / CLAIMS_PAGE
    if earlier.is_file() and earlier.read_bytes() == claims_page(directory).encode():
        earlier.unlink()  # Nobody has edited it, so it need not be kept.


def _copy(files: Iterable[Path], source: Path, target: Path) -> None:
    """Copy files from under `source` to the same places under `target`."""
    for file in files:
        copied = target / file.relative_to(source)
        copied.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copied)
