"""Getting the notebooks' results into a folder, whole or not at all."""

import filecmp
import shutil
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from ..._tables.keeping import move_aside
from ...report.claims import claims_page
from ...report.collection import ROOT
from ...report.options import Options
from ...report.record import RECORD, read_record, write_record
from .planning import folder_for, jobs_for
from .runner import Ending, files_under, run_all

CLAIMS_PAGE = Path("docs/claims.md")
EXAMPLES = ("*.py", "*/solver.py", "*.csv")  # The files that go with a notebook.
OF_THE_COLLECTION = ("notebooks/**/README.md", "data/inputs/*.*", "data/published/*")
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
    for ending in endings:
        _copy(ending.stage.rglob("*.*"), ending.stage, stage)
        folder = ending.job.source.parent
        for pattern in () if is_clone else EXAMPLES:
            beside = stage / "notebooks" / Path(ending.job.name).parent
            _copy(folder.glob(pattern), folder, beside)
    for pattern in OF_THE_COLLECTION if is_collection and not is_clone else ():
        _copy(ROOT.glob(pattern), ROOT, stage)

    earlier = read_record(directory)
    entries = {ending.job.name: ending.entry for ending in endings}
    write_record(stage, earlier | entries)
    made_before = [
        Path(file)
        for name in entries
        for file in earlier.get(name, {}).get("files", [])
    ]
    page = claims_page(directory, stage)
    if page:
        (stage / CLAIMS_PAGE).parent.mkdir(exist_ok=True)
        (stage / CLAIMS_PAGE).write_bytes(page.encode())

    # Some files need not be kept, since nothing would be lost with them.
    spare = set()
    if earlier and all(earlier.get(name, new) == new for name, new in entries.items()):
        spare.add(Path(RECORD))
    if _has_bytes(directory / CLAIMS_PAGE, claims_page(directory).encode()):
        spare.add(CLAIMS_PAGE)
    if is_clone:  # There git keeps the results, and the notebooks are their own source.
        edited = {
            Path("notebooks", f"{ending.job.name}.ipynb")
            for ending in endings
            if not _has_bytes(ending.job.source, ending.job.content)
        }
        spare = {*files_under(stage), *made_before} - edited

    inputs = [file for entry in entries.values() for file in entry["sha256 of inputs"]]
    put_in_place(stage, directory, made_before, spare, inputs)


def put_in_place(
    stage: Path,
    directory: Path,
    made_before: Iterable[Path],
    spare: Collection[Path] = (),
    inputs: Iterable[str] = (),
) -> None:
    """Move the files under `stage` to the same places under `directory`.

    What they would change is moved aside, and so is what was `made_before` and has no
    successor. Only `spare` files are dropped. The run's `inputs` stay where they are.
    """
    staying = {Path(file).expanduser().resolve() for file in inputs}
    new = []
    for file in files_under(stage):
        target = directory / file
        if target.is_file() and filecmp.cmp(target, stage / file, shallow=False):
            staying.add(target.resolve())
        elif target.resolve() in staying:
            print(f"{target} is an input of this run, so it was left as it is.")
        else:
            new.append(file)
    old = [
        file
        for file in dict.fromkeys([*new, *made_before])
        if (directory / file).is_file() and (directory / file).resolve() not in staying
    ]
    dropped = stage.with_suffix(".dropped")
    moves = [(directory / file, dropped / file) for file in old if file in spare]
    moves += [(stage / file, directory / file) for file in new]
    said = move_aside([file for file in old if file not in spare], directory, moves)
    if said:
        print(said)


def _has_bytes(file: Path, content: bytes) -> bool:
    return file.is_file() and file.read_bytes() == content


def _copy(files: Iterable[Path], source: Path, target: Path) -> None:
    """Copy files from under `source` to the same places under `target`."""
    for file in filter(Path.is_file, files):
        copied = target / file.relative_to(source)
        copied.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copied)
