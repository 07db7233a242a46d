"""A sweep: a run for each combination of some parameters' values, and their tables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pandas as pd

from .._core.notices import counted
from .._files.write import inert
from ..report.latex import write_latex
from ..report.options import Options
from ..report.record import read_record
from .flags import is_number
from .keeping import move_into_place
from .planning import folder_for, folder_name, jobs_for
from .results import deliver
from .runner import Job, run_all

LATEX_DIGITS = 4


class Run(NamedTuple):
    """One notebook at one combination of the swept `values`, and its folder."""

    job: Job
    values: dict[str, str]
    folder: Path

    def files(self) -> list[str] | None:
        """Its results, or None unless they are there, and made just as it would now."""
        entry = dict(read_record(self.folder).get(self.job.name, {}))
        files = entry.pop("files", [])
        is_whole = all((self.folder / file).is_file() for file in files)
        return files if is_whole and entry == self.job.entry() else None


def sweep(
    directory: Path,
    notebooks: Mapping[str, Path],
    given: Mapping[str, str],
    swept: Mapping[str, Sequence[str]],
    at_once: int | None,
    options: Options,
) -> Path:
    """Make the runs that are missing, collect all tables, and return where they are."""
    settings = dict(given) | options.given() | {"sweep": ",".join(sorted(swept))}
    directory = folder_for(directory, settings)
    runs = []
    for combination in product(*map(dict.fromkeys, swept.values())):
        values = dict(zip(swept, combination))
        label = ", ".join(f"{name} = {text}" for name, text in values.items())
        folder = directory / "runs" / folder_name(values)
        for job in jobs_for(notebooks, dict(given) | values, options):
            runs.append(Run(job._replace(label=label), values, folder))

    missing = {str(run.job): run for run in runs if run.files() is None}
    if len(missing) < len(runs):
        print(f"{len(runs) - len(missing)} of {len(runs)} runs are done already.")
    errors = _make(missing, directory, at_once) if missing else []
    _collect(runs, directory, options)
    if errors:
        raise ValueError(
            f"{len(errors)} of {counted(len(runs), 'run')} failed. Any others are "
            f"collected in {directory}. {' '.join(sorted(errors))}"
        )
    return directory


def _make(runs: dict[str, Run], directory: Path, at_once: int | None) -> list[str]:
    """Keep each run's results as soon as it ends, and return the others' errors."""
    errors = []
    jobs = [run.job for run in runs.values()]
    with closing(run_all(jobs, directory, at_once)) as endings:
        for ending in endings:
            if ending.error:
                errors.append(f"With {ending.job.label}, {ending.error}")
            else:
                deliver([ending], runs[str(ending.job)].folder, is_collection=False)
    return errors


def _collect(runs: list[Run], directory: Path, options: Options) -> None:
    """Stack each table of the runs, behind a column for each swept parameter."""
    by_name = defaultdict(list)
    for run in runs:
        for file in map(Path, run.files() or []):
            if file.match("data/results/*.csv"):
                by_name[file.name].append(_with_values(run.folder / file, run.values))
    with TemporaryDirectory(prefix=".mootools-", dir=directory) as scratch:
        collected = Path(scratch, "collected")
        collected.mkdir()
        for name, tables in by_name.items():
            table = pd.concat(tables, ignore_index=True).fillna("")
            text = table.to_csv(index=False, lineterminator="\n")
            encoding = "utf-8" if text.isascii() else "utf-8-sig"
            (collected / name).write_bytes(text.encode(encoding))
            if options.latex:
                with_numbers = pd.read_csv(
                    collected / name, keep_default_na=False, na_values=""
                )
                write_latex(
                    with_numbers, (collected / name).with_suffix(".tex"), LATEX_DIGITS
                )
        move_into_place(Path(scratch), directory, keep=True)


def _with_values(file: Path, values: dict[str, str]) -> pd.DataFrame:
    """A saved table, with every cell as it is written, and the values before it."""
    table = pd.read_csv(file, dtype=str, keep_default_na=False)
    others = {"Unnamed: 0": "row"} | {name: f"{name} (in the table)" for name in values}
    table = table.rename(columns=others)
    for place, (name, text) in enumerate(values.items()):
        table.insert(place, name, text if is_number(text) else inert(text))
    return table
