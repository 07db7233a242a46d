"""run.json: for each notebook, what made its figures and tables."""

import hashlib
import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .._core.version import __version__
from .collection import ROOT
from .options import Options

RECORD = "run.json"
RERUN_NOTICE = "rerun notice"  # Marks that output, which the runner moves to the top.
CELLS = "sha256 of its cells"
# This is set in the environment while the committed notebooks themselves are made.
REGENERATING = "MOOTOOLS_REGENERATING"
FAULT = "fault"  # Marks a fault of a figure or a table, which the runner prints.
# Those whose version can change a number or a figure.
LIBRARIES = (
    "numpy",
    "scipy",
    "pandas",
    "matplotlib",
    "moocore",
    "cobyqa",
    "scikit-fem",
)
HASH_DIGITS = 16

Entry = dict[str, Any]


def entry_for(notebook: str, parameters: dict[str, Any], options: Options) -> Entry:
    """All that decides the results of one run of one notebook."""
    files = [text for name, text in parameters.items() if name.endswith("_file")]
    inputs = [file for file in (*files, *options.style_files()) if file]
    entry = {
        "notebook": notebook,
        "parameters": parameters,
        "options": options.given(),
        "sha256 of inputs": {file: hash_of_file(file) for file in inputs},
        "versions": {
            "mootools": __version__,
            "python": platform.python_version(),
            **{library: version(library) for library in LIBRARIES},
        },
    }
    # As it will be read back. JSON has no infinity, so that becomes text.
    return json.loads(json.dumps(entry, default=str), parse_constant=str)


def hash_of_file(file: str | Path) -> str | None:
    path = Path(file).expanduser()
    if not path.is_file():
        return None
    return hashlib.sha256(path.read_bytes()).hexdigest()[:HASH_DIGITS]


def hash_of_package() -> str:
    """The hash of the code and the stored data that any notebook may use."""
    package = Path(__file__).parents[1]
    beside = (
        "notebooks/**/*.py",
        "notebooks/**/*.csv",
        "data/inputs/*",
        "data/published/*",
    )
    files = [*package.rglob("*.py"), *(f for where in beside for f in ROOT.glob(where))]
    hashes = " ".join(str(hash_of_file(file)) for file in sorted(files))
    return hashlib.sha256(hashes.encode()).hexdigest()[:HASH_DIGITS]


def read_record(folder: Path) -> dict[str, Entry]:
    """The folder's entries by notebook. There are none if it has no such record."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (OSError, ValueError):
        return {}
    is_ours = isinstance(record, dict) and all(
        isinstance(entry, dict) and "versions" in entry for entry in record.values()
    )
    return record if is_ours else {}


def write_record(folder: Path, entries: dict[str, Entry]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    text = json.dumps(dict(sorted(entries.items())), indent=1, ensure_ascii=False)
    (folder / RECORD).write_bytes(f"{text}\n".encode())
