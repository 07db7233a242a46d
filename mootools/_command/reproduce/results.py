"""Running notebooks into one folder, which gets their results only if all succeed."""

from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

from ...report.options import Options
from .delivery import deliver
from .planning import folder_for, jobs_for
from .runner import run_all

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
