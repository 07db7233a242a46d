"""A sweep: a run for each combination of some parameters' values, and their tables."""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import closing
from itertools import product
from math import prod
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..._core.checks import count
from ..._core.notices import counted
from ..._tables.keeping import scratch_in
from ..._tables.numbers import looks_numeric
from ..._tables.write import inert, write_text
from ...report.claims import NOT_APPLICABLE
from ...report.latex import write_latex
from ...report.options import Options
from ...report.record import read_record
from .delivery import deliver, put_in_place
from .planning import folder_for, folder_name, jobs_for
from .runner import Job, files_under, run_all

PROGRAMS = {"model_file", "method_file", "problem_file"}  # Parameters that name one.


class Run(NamedTuple):
    """One notebook at one combination of the swept `values`, and its folder."""

    job: Job
    values: dict[str, str]
    folder: Path

    def files(self) -> list[Path]:
        """The results that its folder's record lists."""
        entry = read_record(self.folder).get(self.job.name, {})
        return list(map(Path, entry.get("files", [])))

    def is_done(self) -> bool:
        """Whether its results are there, and surely as it would make them now."""
        entry = dict(read_record(self.folder).get(self.job.name, {}))
        entry.pop("files", None)
        if entry != self.job.entry():
            return False
        # A user's program may import or read other files, of which we know nothing.
        programs = entry["parameters"].keys() & PROGRAMS
        if any(entry["parameters"][name] for name in programs):
            return False
        return all((self.folder / file).is_file() for file in self.files())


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
    count("runs of a sweep", prod(map(len, swept.values())) * len(notebooks))
    runs = []
    for combination in product(*map(dict.fromkeys, swept.values())):
        values = dict(zip(swept, combination))
        label = ", ".join(f"{name} = {text}" for name, text in values.items())
        folder = directory / "runs" / folder_name(values)
        for job in jobs_for(notebooks, dict(given) | values, options):
            runs.append(Run(job._replace(label=label), values, folder))

    missing = {str(run.job): run for run in runs if not run.is_done()}
    if len(missing) < len(runs):
        print(f"{len(runs) - len(missing)} of {len(runs)} runs are done already.")
    errors: list[str] = []
    try:
        if missing:
            _make(missing, errors, directory, at_once)
    finally:  # After Ctrl-C too, what is collected must be what is finished.
        if directory.is_dir():
            finished = [run for run in runs if str(run.job) not in missing]
            _collect(finished, directory, options)
    if errors:
        raise ValueError(
            f"{len(errors)} of {counted(len(runs), 'run')} failed. Any others are "
            f"collected in {directory}. {' '.join(sorted(errors))}"
        )
    return directory


def _make(
    missing: dict[str, Run], errors: list[str], directory: Path, at_once: int | None
) -> None:
    """Make these runs. As each ends, it leaves `missing` or adds to the `errors`."""
    jobs = [run.job for run in missing.values()]
    with closing(run_all(jobs, directory, at_once)) as endings:
        for ending in endings:
            run = missing[str(ending.job)]
            if ending.error:
                errors.append(f"With {ending.job.label}, {ending.error}")
                put_in_place(ending.stage / "nothing", run.folder, run.files())
            else:
                deliver([ending], run.folder, is_collection=False)
                del missing[str(ending.job)]


def _collect(runs: list[Run], directory: Path, options: Options) -> None:
    """Stack each table of the runs, behind a column for each swept parameter."""
    by_name = defaultdict(list)
    for run in runs:
        for file in run.files():
            if file.match("data/results/*.csv"):
                by_name[file].append(run)
    with scratch_in(directory) as scratch:
        collected = scratch / "stage/collected"
        collected.mkdir(parents=True)
        for file, makers in by_name.items():
            table = _stacked(makers, file)
            if "outcome" in table and (table["outcome"] == NOT_APPLICABLE).all():
                continue
            text = table.to_csv(index=False, lineterminator="\n")
            write_text(text, collected / file.name)
            shown = Path("data/shown", file.name)
            if shown in makers[0].files():
                tex = (collected / file.name).with_suffix(".tex")
                faults = write_latex(_stacked(makers, shown), tex, options.points())
                for fault in faults:
                    print(f"mootools: In {tex.name}, {fault}.", file=sys.stderr)
        before = [Path("collected", f) for f in files_under(directory / "collected")]
        ours = [file for file in before if file.suffix in (".csv", ".tex")]
        put_in_place(collected.parent, directory, ours)


def _stacked(runs: list[Run], file: Path) -> pd.DataFrame:
    """The runs' tables, with every cell as it is written, behind each run's values."""
    tables = []
    for run in runs:
        table = pd.read_csv(run.folder / file, dtype=str, keep_default_na=False)
        others = {name: f"{name} (in the table)" for name in run.values}
        table = table.rename(columns={"Unnamed: 0": "row"} | others)
        for place, (name, text) in enumerate(run.values.items()):
            table.insert(place, name, text if looks_numeric(text) else inert(text))
        tables.append(table)
    return pd.concat(tables, ignore_index=True).fillna("")
