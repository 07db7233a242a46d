"""Running the notebooks by papermill, for `make` and `mootools reproduce` alike."""

import copy
import hashlib
import json
import logging
import os
import re
import shutil
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .._core.checks import suggestion
from .._core.notices import counted
from ..report.claims import claims_page
from ..report.collection import ROOT, parameters_of, parse_parameter
from .keeping import move_into_place

KERNEL = "mootools-own-interpreter"
# Each kernel gets one thread, since as many notebooks run at once as there are cores.
THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
EXAMPLES = ("*.py", "*/solver.py", "*.csv")  # The files that go with a notebook.
CLAIMS_PAGE = Path("docs/claims.md")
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
    """The names that are this one, or have it as folder or stem, or else contain it."""
    pattern = given.replace("\\", "/").removeprefix("./")
    pattern = pattern.removeprefix("notebooks/").removesuffix(".ipynb").strip("/")
    exact = [name for name in names if pattern in (name, *name.split("/"))]
    matches = exact or [name for name in names if pattern in name]
    if not matches:
        hint = suggestion(pattern, names + [Path(name).name for name in names])
        raise ValueError(
            f"No notebook is called {given!r}.{hint} --list shows them all."
        )
    return matches


def reproduce(
    directory: Path,
    notebooks: Mapping[str, Path],
    given: Mapping[str, str],
    jobs: int | None,
) -> Path:
    """Run the notebooks with the `given` parameters, and return where the results are.

    They run aside, and their results are moved into place only if all succeed.
    """
    values = _parameter_values(notebooks, given)
    if given and (directory / "notebooks" / "README.md").exists():
        directory = directory / "reruns" / _rerun_name(given)
    directory.mkdir(parents=True, exist_ok=True)

    with TemporaryDirectory(prefix=".mootools-", dir=directory) as scratch:
        stage = Path(scratch).resolve() / "results"
        _write_kernel(stage.parent)
        _run_all(notebooks, values, stage, jobs)
        if not given and directory.resolve() != ROOT:
            _copy(ROOT.glob("notebooks/README.md"), ROOT, stage)
            _copy(ROOT.glob("data/inputs/*.*"), ROOT, stage)
            _copy(ROOT.glob("data/published/*"), ROOT, stage)
        _stage_claims_page(stage, directory)
        # In a clone the notebooks are the source, and git keeps what they were.
        move_into_place(stage, directory, keep=directory.resolve() != ROOT)
    return directory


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


def _parameter_values(
    notebooks: Mapping[str, Path], given: Mapping[str, str]
) -> dict[str, dict[str, Any]]:
    """For each notebook, the values of those given parameters that it has."""
    parameters = {name: parameters_of(path) for name, path in notebooks.items()}
    known = sorted({key for own in parameters.values() for key in own})
    for key in given:
        if key not in known:
            raise ValueError(
                f"There is no parameter {key!r}, only {', '.join(known)}."
                f"{suggestion(key, known)}"
            )
    values = {}
    for name, own in parameters.items():
        values[name] = {
            key: parse_parameter(key, text, own[key].default)
            for key, text in given.items()
            if key in own
        }
    return values


def _rerun_name(given: Mapping[str, str]) -> str:
    """A folder's name that shows the parameters, and differs whenever they do."""
    label = "_".join(f"{key}={text}" for key, text in sorted(given.items()))
    digest = hashlib.sha256(label.encode()).hexdigest()[:6]
    readable = re.sub(r"[^A-Za-z0-9_.=,-]+", "", label)[:LONGEST_LABEL]
    return f"{readable}-{digest}"


def _copy(files: Iterable[Path], source: Path, target: Path) -> None:
    """Copy files from under `source` to the same places under `target`."""
    for file in files:
        copied = target / file.relative_to(source)
        copied.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copied)


def _write_kernel(home: Path) -> None:
    """Set up a kernel of this very interpreter, whatever kernels the user has."""
    # Both Python and IPython are told to keep the working directory off the path.
    python = [sys.executable, "-P"]
    launcher = ["-m", "ipykernel", "--log-level=CRITICAL"]
    launcher += ["--InteractiveShellApp.ignore_cwd=True"]
    spec = {
        "argv": [*python, *launcher, "-f", "{connection_file}"],
        "display_name": "Python 3",
        "language": "python",
        "env": dict.fromkeys(THREAD_SETTINGS, "1"),
    }
    folder = home / "kernels" / KERNEL
    folder.mkdir(parents=True)
    (folder / "kernel.json").write_text(json.dumps(spec))


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # A container may allow fewer than there are.
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _run_all(
    notebooks: Mapping[str, Path],
    values: Mapping[str, Any],
    stage: Path,
    jobs: int | None,
) -> None:
    def expected_seconds(name: str) -> float:
        metadata = json.loads(notebooks[name].read_bytes())["metadata"]
        return metadata.get("mootools", {}).get("seconds", 0)

    jobs = min(jobs or _cores(), len(notebooks))
    began = time.monotonic()
    print(
        f"Running {counted(len(notebooks), 'notebook')}, {jobs} at a time", flush=True
    )
    with ProcessPoolExecutor(jobs, mp_context=get_context("spawn")) as pool:
        futures = {
            pool.submit(_run, name, notebooks[name], values[name], stage): name
            for name in sorted(notebooks, key=expected_seconds, reverse=True)
        }
        try:
            for done, future in enumerate(as_completed(futures), start=1):
                took = f"{future.result():.0f} s"
                print(f"[{done}/{len(futures)}] {futures[future]} ({took})", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
    print(f"Done in {time.monotonic() - began:.0f} s")


def _run(name: str, source: Path, parameters: dict[str, Any], stage: Path) -> float:
    """Run one notebook, save it under `stage`, and return the seconds it took."""
    import nbformat

    # Paths go by the environment, and the notebook as an object: in an argument,
    # Jupyter would expand a $, and papermill a {.
    os.environ.update(
        JUPYTER_PATH=str(stage.parent),
        IPYTHONDIR=str(stage.parent),
        MOOTOOLS_OUTPUT=str(stage),
        MOOTOOLS_PROGRESS="0",
    )
    logging.disable(logging.ERROR)
    began = time.monotonic()
    original = nbformat.read(source, as_version=4)
    notebook = _execute(name, copy.deepcopy(original), parameters)

    # Times, paths and random ids would make every run differ from the last.
    notebook.metadata = original.metadata
    for cell in notebook.cells:
        kept = [key for key in ("jupyter", "tags") if cell.metadata.get(key)]
        cell.metadata = {key: cell.metadata[key] for key in kept}
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.id = "injected-parameters"
    target = stage / "notebooks" / f"{name}.ipynb"
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes((nbformat.writes(nbformat.from_dict(notebook)) + "\n").encode())
    if not stage.is_relative_to(ROOT):
        for pattern in EXAMPLES:
            _copy(source.parent.glob(pattern), source.parent, target.parent)
    return time.monotonic() - began


def _execute(name: str, notebook: Any, parameters: dict[str, Any]) -> Any:
    """The executed notebook. Any way in which it fails becomes a ValueError."""
    import papermill

    try:
        executed = papermill.execute_notebook(
            notebook, None, parameters, kernel_name=KERNEL, progress_bar=False
        )
    except papermill.PapermillExecutionError as error:
        line = error.source.strip().splitlines()[0]
        raise ValueError(
            f"{name} failed in cell In [{error.exec_count}], which starts `{line}`: "
            f"{error.ename}: {error.evalue} Nothing was written."
        ) from None
    except RuntimeError as error:
        raise ValueError(
            f"{name} lost its kernel: {error}. Nothing was written."
        ) from None

    for cell in executed.cells:  # papermill takes sys.exit(0) for success.
        if any(output.output_type == "error" for output in cell.get("outputs", [])):
            raise ValueError(
                f"{name} exited in cell In [{cell.execution_count}]. "
                "Nothing was written."
            )
    return executed
