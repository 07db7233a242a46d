"""Running the notebooks by papermill, for `make` and `mootools reproduce` alike."""

import hashlib
import json
import logging
import os
import sys
import time
from collections.abc import Generator, Sequence
from concurrent.futures import as_completed
from pathlib import Path
from typing import Any, NamedTuple

from ..._core.notices import counted
from ..._tables.keeping import scratch_in
from ...report import record
from ...report.collection import ROOT, parameters_in
from ...report.edits import hash_of_cell
from ...report.options import Options
from .processes import cores, workers

KERNEL = "mootools-own-interpreter"
NEVER_STARTED = ("Kernel died before replying", "Kernel didn't respond")
# Each kernel gets one thread, since as many notebooks run at once as there are cores.
THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


class Job(NamedTuple):
    """One run of one notebook, which had this `content` when the run was planned.

    In a sweep, `label` has the values that are its own.
    """

    name: str
    source: Path
    content: bytes
    parameters: dict[str, Any]
    options: Options
    label: str = ""

    def __str__(self) -> str:
        return f"{self.name} with {self.label}" if self.label else self.name

    def entry(self) -> record.Entry:
        """What run.json would say of it, if it ran now."""
        parameters = parameters_in(self.content)
        defaults = {key: one.default for key, one in parameters.items()}
        entry = record.entry_for(self.name, defaults | self.parameters, self.options)
        return entry | self.hashes()

    def hashes(self) -> record.Entry:
        cells = json.loads(self.content)["cells"]
        code = ["".join(c["source"]) for c in cells if c["cell_type"] == "code"]
        digest = hashlib.sha256("\n".join(code).encode()).hexdigest()[
            : record.HASH_DIGITS
        ]
        hashes = {
            "sha256 of its code": digest,
            record.CELLS: " ".join(map(hash_of_cell, code)),
        }
        if self.label:  # A sweep reuses runs, so it must notice an edited clone too.
            hashes["sha256 of mootools"] = record.hash_of_package()
        return hashes


class Ending(NamedTuple):
    """A job that has ended, with its results under `stage`, or else with an `error`.

    `entry` is its record, and `faults` are those of its figures and tables.
    """

    job: Job
    stage: Path
    seconds: float
    error: str
    entry: record.Entry
    faults: list[str]


def files_under(folder: Path) -> list[Path]:
    """The files at any depth of the folder, relative to it."""
    paths = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    return sorted(paths, key=Path.as_posix)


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


def run_all(
    jobs: Sequence[Job], directory: Path, at_once: int | None
) -> Generator[Ending, None, None]:
    """Run the jobs in a scratch folder of the directory, and give each as it ends.

    Their results are there until the iterator ends. Closing it kills the other jobs.
    """
    at_once = min(at_once or cores(), len(jobs))
    began = time.monotonic()
    print(f"Running {counted(len(jobs), 'notebook')}, {at_once} at a time", flush=True)
    said = set()
    with scratch_in(directory) as home, workers(at_once, home) as pool:
        _write_kernel(home)
        longest_first = sorted(jobs, key=_expected_seconds, reverse=True)
        in_clone = directory.resolve() == ROOT
        futures = [
            pool.submit(_run, job, home / str(i), in_clone)
            for i, job in enumerate(longest_first)
        ]
        for done, future in enumerate(as_completed(futures), start=1):
            ending = future.result()
            how = "failed" if ending.error else f"{ending.seconds:.0f} s"
            print(f"[{done}/{len(jobs)}] {ending.job} ({how})", flush=True)
            for fault in ending.faults:
                if fault not in said:
                    said.add(fault)
                    print(f"mootools: {fault}", file=sys.stderr, flush=True)
            yield ending
    print(f"Done in {time.monotonic() - began:.0f} s")


def _expected_seconds(job: Job) -> float:
    metadata = json.loads(job.content)["metadata"]
    return metadata.get("mootools", {}).get("seconds", 0)


def _run(job: Job, stage: Path, in_clone: bool) -> Ending:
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
    os.environ[record.REGENERATING] = "yes" if in_clone else ""
    logging.disable(logging.ERROR)
    began = time.monotonic()
    hashes = job.hashes()
    try:
        notebook = _execute(job)
    except ValueError as error:
        return Ending(job, stage, time.monotonic() - began, str(error), {}, [])

    notebook.metadata = json.loads(job.content)["metadata"]
    _tidy(notebook)
    target = stage / "notebooks" / f"{job.name}.ipynb"
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes((nbformat.writes(nbformat.from_dict(notebook)) + "\n").encode())

    # The kernel made its own record, and so hashed the inputs as they were when it ran.
    entry = record.read_record(stage).get(job.name, job.entry()) | hashes
    (stage / record.RECORD).unlink(missing_ok=True)
    entry["files"] = [file.as_posix() for file in files_under(stage)]
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    faults = [output.get("metadata", {}).get(record.FAULT) for output in outputs]
    seconds = time.monotonic() - began
    return Ending(job, stage, seconds, "", entry, list(filter(None, faults)))


def _tidy(notebook: Any) -> None:
    """Drop what differs from run to run, and put the notice of a rerun first."""
    from nbformat.v4 import new_markdown_cell

    for cell in list(notebook.cells):
        kept = [key for key in ("jupyter", "tags") if cell.metadata.get(key)]
        cell.metadata = {key: cell.metadata[key] for key in kept}
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.id = "injected-parameters"
        for output in list(cell.get("outputs", [])):
            if output.get("metadata", {}).get(record.RERUN_NOTICE):
                cell.outputs.remove(output)
                name = "edited" if notebook.cells[0].id == "rerun" else "rerun"
                notice = new_markdown_cell(output.data["text/markdown"], id=name)
                notebook.cells.insert(0, notice)


def _execute(job: Job, is_retry: bool = False) -> Any:
    """The executed notebook. Any way in which it fails becomes a ValueError."""
    import nbformat
    import papermill

    name = job.name
    notebook = nbformat.reads(job.content.decode(), as_version=4)
    try:
        executed = papermill.execute_notebook(
            notebook, None, job.parameters, kernel_name=KERNEL, progress_bar=False
        )
    except papermill.PapermillExecutionError as error:
        line = error.source.strip().splitlines()[0]
        raise ValueError(
            f"{name} failed in cell In [{error.exec_count}], which starts `{line}`: "
            f"{error.ename}: {error.evalue}"
        ) from None
    except RuntimeError as error:
        # Two kernels that start together can clash on a port (papermill's issue 511).
        if not is_retry and str(error).startswith(NEVER_STARTED):
            return _execute(job, is_retry=True)
        raise ValueError(f"{name} lost its kernel: {error}.") from None

    for cell in executed.cells:  # papermill takes sys.exit(0) for success.
        if any(output.output_type == "error" for output in cell.get("outputs", [])):
            raise ValueError(f"{name} exited in cell In [{cell.execution_count}].")
    return executed
