"""From the words on the command line to the notebooks and parameters to run."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..._core.checks import suggestion
from ...report.collection import ROOT, parameters_in, parse_parameter
from ...report.options import Options
from ...report.record import read_record
from .runner import Job

LONGEST_LABEL = 60  # Characters of a rerun's folder name, well within any path limit.


def select(patterns: Sequence[str]) -> dict[str, Path]:
    """The notebooks that the patterns mean, or all, by names like wsfm/03_weights."""
    paths = sorted(ROOT.glob("notebooks/[!.]*/*.ipynb"))
    every = {f"{path.parent.name}/{path.stem}": path for path in paths}
    if not patterns:
        return every
    chosen = {name for pattern in patterns for name in _matches(pattern, list(every))}
    return {name: path for name, path in every.items() if name in chosen}


def _matches(given: str, names: list[str]) -> list[str]:
    """The names that are this one, have it as folder or stem, or else contain it.

    The name of a figure or a table means the notebook that makes it.
    """
    pattern = given.replace("\\", "/").removeprefix("./")
    pattern = pattern.removeprefix("notebooks/").removesuffix(".ipynb").strip("/")
    exact = [name for name in names if pattern in (name, *name.split("/"))]
    makers = {
        Path(file).stem: name
        for name, entry in read_record(ROOT).items()
        for file in entry.get("files", [])
        if name in names
    }
    if not exact and Path(pattern).stem in makers:
        return [makers[Path(pattern).stem]]
    matches = exact or [name for name in names if pattern in name]
    if not matches:
        hint = suggestion(pattern, [*names, *makers])
        raise ValueError(
            f"No notebook is called {given!r}, and no figure or table.{hint} "
            "--list shows the notebooks."
        )
    return matches


def jobs_for(
    notebooks: Mapping[str, Path], given: Mapping[str, str], options: Options
) -> list[Job]:
    """A job for each notebook, with those of the given parameters that it has."""
    parameters = {
        name: parameters_in(path.read_bytes()) for name, path in notebooks.items()
    }
    known = sorted({key for own in parameters.values() for key in own})
    for key in given:
        if key not in known:
            raise ValueError(
                f"There is no parameter {key!r}, only {', '.join(known)}."
                f"{suggestion(key, known)}"
            )
    jobs = []
    for name, own in parameters.items():
        values = {
            key: parse_parameter(key, text, own[key].default)
            for key, text in given.items()
            if key in own
        }
        path = notebooks[name]
        jobs.append(Job(name, path, path.read_bytes(), values, options))
    return jobs


def folder_for(directory: Path, settings: Mapping[str, str]) -> Path:
    """Where a run with these settings goes: never over the collection itself."""
    if settings and (directory / "notebooks" / "README.md").exists():
        return directory / "reruns" / folder_name(settings)
    return directory


def folder_name(given: Mapping[str, str]) -> str:
    """A folder's name that shows the parameters, and differs whenever they do."""
    label = "_".join(f"{key}={text}" for key, text in sorted(given.items()))
    digest = hashlib.sha256(label.encode()).hexdigest()[:6]
    readable = re.sub(r"[^A-Za-z0-9_.=,-]+", "", label)[:LONGEST_LABEL]
    return f"{readable}-{digest}"
