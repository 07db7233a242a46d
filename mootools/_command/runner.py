"""Running the notebooks by papermill, for `make` and `mootools reproduce` alike."""

import copy
import hashlib
import json
import logging
import os
import sys
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from .._core.notices import counted
from ..report.collection import parameters_of
from ..report.options import Options
from ..report.record import HASH_DIGITS, RECORD, RERUN_NOTICE, Entry, entry_for

KERNEL = "mootools-own-interpreter"
# Each kernel gets one thread, since as many notebooks run at once as there are cores.
THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class Job(NamedTuple):
    """One run of one notebook. In a sweep, `label` has the values that are its own."""

    name: str
    source: Path
    parameters: dict[str, Any]
    options: Options
    label: str = ""

    def __str__(self) -> str:
        return f"{self.name} with {self.label}" if self.label else self.name

    def entry(self) -> Entry:
        """What run.json says of it."""
        defaults = {key: one.default for key, one in parameters_of(self.source).items()}
        cells = json.loads(self.source.read_bytes())["cells"]
        code = ["".join(c["source"]) for c in cells if c["cell_type"] == "code"]
        digest = hashlib.sha256("\n".join(code).encode()).hexdigest()[:HASH_DIGITS]
        entry = entry_for(self.name, defaults | self.parameters, self.options)
        return entry | {"sha256 of its code": digest}


class Ending(NamedTuple):
    """A job that has ended, with its results under `stage`, or else with an `error`."""

    job: Job
    stage: Path
    seconds: float
    error: str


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


def run_all(
    jobs: Sequence[Job], directory: Path, at_once: int | None
) -> Generator[Ending, None, None]:
    """Run the jobs in a scratch folder of the directory, and give each as it ends.

    Their results are there until the iterator ends. Closing it cancels the jobs that
    have not begun.
    """
    at_once = min(at_once or _cores(), len(jobs))
    began = time.monotonic()
    print(f"Running {counted(len(jobs), 'notebook')}, {at_once} at a time", flush=True)
    directory.mkdir(parents=True, exist_ok=True)
    with (
        TemporaryDirectory(prefix=".mootools-", dir=directory) as scratch,
        ProcessPoolExecutor(at_once, mp_context=get_context("spawn")) as pool,
    ):
        home = Path(scratch).resolve()
        _write_kernel(home)
        longest_first = sorted(jobs, key=_expected_seconds, reverse=True)
        futures = {
            pool.submit(_run, job, home / str(i)): job
            for i, job in enumerate(longest_first)
        }
        try:
            for done, future in enumerate(as_completed(futures), start=1):
                ending = future.result()
                how = "failed" if ending.error else f"{ending.seconds:.0f} s"
                print(f"[{done}/{len(jobs)}] {ending.job} ({how})", flush=True)
                yield ending
        finally:
            pool.shutdown(cancel_futures=True)
    print(f"Done in {time.monotonic() - began:.0f} s")


def _expected_seconds(job: Job) -> float:
    metadata = json.loads(job.source.read_bytes())["metadata"]
    return metadata.get("mootools", {}).get("seconds", 0)


def _run(job: Job, stage: Path) -> Ending:
    """Run one notebook, and save it with its results under `stage`."""
    import nbformat

    # Paths go by the environment, and the notebook as an object: in an argument,
    # Jupyter would expand a $, and papermill a {.
    os.environ.update(
        job.options.as_environment(),
        JUPYTER_PATH=str(stage.parent),
        IPYTHONDIR=str(stage.parent),
        MOOTOOLS_OUTPUT=str(stage),
        MOOTOOLS_PROGRESS="0",
    )
    logging.disable(logging.ERROR)
    began = time.monotonic()
    original = nbformat.read(job.source, as_version=4)
    try:
        notebook = _execute(job.name, copy.deepcopy(original), job.parameters)
    except ValueError as error:
        return Ending(job, stage, time.monotonic() - began, str(error))

    notebook.metadata = original.metadata
    _tidy(notebook)
    target = stage / "notebooks" / f"{job.name}.ipynb"
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes((nbformat.writes(nbformat.from_dict(notebook)) + "\n").encode())
    (stage / RECORD).unlink(missing_ok=True)  # The job's own entry says more.
    return Ending(job, stage, time.monotonic() - began, "")


def _tidy(notebook: Any) -> None:
    """Drop what differs from run to run, and put the notice of a rerun first."""
    from nbformat.v4 import new_markdown_cell

    for cell in list(notebook.cells):
        kept = [key for key in ("jupyter", "tags") if cell.metadata.get(key)]
        cell.metadata = {key: cell.metadata[key] for key in kept}
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.id = "injected-parameters"
        for output in list(cell.get("outputs", [])):
            if output.get("metadata", {}).get(RERUN_NOTICE):
                cell.outputs.remove(output)
                notice = new_markdown_cell(output.data["text/markdown"], id="rerun")
                notebook.cells.insert(0, notice)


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
            f"{error.ename}: {error.evalue}"
        ) from None
    except RuntimeError as error:
        raise ValueError(f"{name} lost its kernel: {error}.") from None

    for cell in executed.cells:  # papermill takes sys.exit(0) for success.
        if any(output.output_type == "error" for output in cell.get("outputs", [])):
            raise ValueError(f"{name} exited in cell In [{cell.execution_count}].")
    return executed
