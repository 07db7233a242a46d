"""Running the notebooks through papermill. `make` and `mootools reproduce` both come here."""

import copy
import hashlib
import json
import logging
import os
import re
import shutil
import sys
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .._core.checks import suggestion
from ..report.claims import claims_page
from ..report.collection import ROOT, parameters_of, parse_parameter

KERNEL = "mootools-own-interpreter"


def select(patterns: Sequence[str]) -> dict[str, Path]:
    """The notebooks by name, such as wsfm/03_weights, that the patterns mean. All, if there are none."""
    every = {f"{path.parent.name}/{path.stem}": path for path in sorted(ROOT.glob("notebooks/[!.]*/*.ipynb"))}
    chosen = set() if patterns else set(every)
    for given in patterns:
        pattern = given.removeprefix("notebooks/").removesuffix(".ipynb").strip("/")
        exact = {name for name in every if pattern in (name, *name.split("/"))}
        if not (matches := exact or {name for name in every if pattern in name}):
            hint = suggestion(pattern, [*every, *(name.split("/")[1] for name in every)])
            raise ValueError(f"No notebook is called {given!r}.{hint} --list shows them all.")
        chosen |= matches
    return {name: path for name, path in every.items() if name in chosen}


def reproduce(
    directory: Path, notebooks: Mapping[str, Path], given: Mapping[str, str], jobs: int | None
) -> Path:
    """Run the notebooks aside, and move their results into place only if all succeed."""
    defaults = {name: parameters_of(path) for name, path in notebooks.items()}
    known = sorted({key for parameters in defaults.values() for key in parameters})
    for key in given.keys() - known:
        raise ValueError(f"There is no parameter {key!r}, only {', '.join(known)}.{suggestion(key, known)}")
    values = {
        name: {key: parse_parameter(key, text, own[key][0]) for key, text in given.items() if key in own}
        for name, own in defaults.items()
    }
    if given and (directory / "notebooks" / "README.md").exists():
        label = "_".join(f"{key}={text}" for key, text in sorted(given.items()))
        digest = hashlib.sha256(label.encode()).hexdigest()[:6]
        directory = directory / "reruns" / f"{re.sub(r'[^A-Za-z0-9_.=,-]+', '', label)[:60]}-{digest}"
    directory.mkdir(parents=True, exist_ok=True)

    with TemporaryDirectory(prefix=".mootools-", dir=directory) as scratch:
        stage = Path(scratch).resolve() / "results"
        _write_kernel(stage.parent)
        _run_all(notebooks, values, stage, jobs)
        if not given and directory.resolve() != ROOT:
            for source in [*ROOT.glob("notebooks/README.md"), *ROOT.glob("data/published/*")]:
                (stage / source.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, stage / source.relative_to(ROOT))
        for made in [path for path in stage.rglob("*") if path.is_file()]:
            target = directory / made.relative_to(stage)
            target.parent.mkdir(parents=True, exist_ok=True)
            made.replace(target)
    if page := claims_page(directory):
        (directory / "docs").mkdir(exist_ok=True)
        (directory / "docs" / "claims.md").write_bytes(page.encode())
    return directory


def _write_kernel(home: Path) -> None:
    """A kernel of this very interpreter, which none of the user's kernels or settings can stand in for."""
    spec = {
        "argv": [
            sys.executable,
            "-P",
            "-m",
            "ipykernel_launcher",
            "--log-level=CRITICAL",
            "-f",
            "{connection_file}",
        ],
        "display_name": "Python 3",
        "language": "python",
        "env": dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    }
    (home / "kernels" / KERNEL).mkdir(parents=True)
    (home / "kernels" / KERNEL / "kernel.json").write_text(json.dumps(spec))


def _run_all(notebooks: Mapping[str, Path], values: Mapping[str, Any], stage: Path, jobs: int | None) -> None:
    def seconds(name: str) -> float:
        return json.loads(notebooks[name].read_bytes())["metadata"].get("mootools", {}).get("seconds", 0)

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    jobs, began = min(jobs or cores, len(notebooks)), time.monotonic()
    print(f"Running {len(notebooks)} notebook{'s' * (len(notebooks) > 1)}, {jobs} at a time", flush=True)
    with ProcessPoolExecutor(jobs, mp_context=get_context("spawn")) as pool:
        longest_first = sorted(notebooks, key=seconds, reverse=True)
        futures = {
            pool.submit(_run, name, notebooks[name], values[name], stage): name for name in longest_first
        }
        try:
            for done, future in enumerate(as_completed(futures), start=1):
                print(f"[{done}/{len(futures)}] {futures[future]} ({future.result():.0f} s)", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
    print(f"Done in {time.monotonic() - began:.0f} s")


def _run(name: str, source: Path, parameters: dict[str, Any], stage: Path) -> float:
    import nbformat
    import papermill

    # Paths go by the environment and the notebook as an object: Jupyter would expand a $, and papermill a {.
    home, original = str(stage.parent), nbformat.read(source, as_version=4)
    os.environ.update(JUPYTER_PATH=home, IPYTHONDIR=home, MOOTOOLS_OUTPUT=str(stage), MOOTOOLS_PROGRESS="0")
    logging.disable(logging.ERROR)
    began = time.monotonic()
    try:
        notebook = papermill.execute_notebook(
            copy.deepcopy(original), None, parameters, kernel_name=KERNEL, progress_bar=False
        )
    except papermill.PapermillExecutionError as error:
        line = error.source.strip().splitlines()[0]
        raise ValueError(
            f"{name} failed in cell In [{error.exec_count}], which starts `{line}`: {error.ename}: "
            f"{error.evalue} "
            "Nothing was written."
        ) from None
    except RuntimeError as error:
        raise ValueError(f"{name} lost its kernel: {error}. Nothing was written.") from None

    for cell in notebook.cells:  # papermill takes sys.exit(0) for success.
        if any(output.output_type == "error" for output in cell.get("outputs", [])):
            raise ValueError(f"{name} exited in cell In [{cell.execution_count}]. Nothing was written.")

    # Times, paths and random ids would make every run differ from the last.
    notebook.metadata = original.metadata
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = {key: cell.metadata[key] for key in ("jupyter", "tags") if cell.metadata.get(key)}
        cell.id = "injected-parameters" if "injected-parameters" in (tags or []) else cell.id
    target = stage / "notebooks" / f"{name}.ipynb"
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes((nbformat.writes(nbformat.from_dict(notebook)) + "\n").encode())
    for example in [
        *source.parent.glob("*.py"),
        *source.parent.glob("*/solver.py"),
        *source.parent.glob("*.csv"),
    ]:
        if not stage.is_relative_to(ROOT):
            (beside := target.parent / example.relative_to(source.parent)).parent.mkdir(exist_ok=True)
            shutil.copyfile(example, beside)
    return time.monotonic() - began
