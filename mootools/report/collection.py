"""Where the notebooks and the papers' values are, and how a notebook's parameters are read."""

import ast
import json
import runpy
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from .._core.problem import Problem

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the collection inside the package; in a checkout it lies beside it.
ROOT = _PACKAGE / "_collection" if (_PACKAGE / "_collection").is_dir() else _PACKAGE.parent
MAY_BE_ZERO = {"seed", "decision_generations", "max_calls"}


def published(name: str) -> pd.DataFrame:
    """Values typed in from a paper: the file data/published/<name>.csv, without its source column."""
    return pd.read_csv(ROOT / "data" / "published" / f"{name}.csv", index_col=0).drop(columns="source")


def example(name: str) -> Path:
    """A worked example that ships beside the notebooks in your_own/."""
    return ROOT / "notebooks" / "your_own" / name


def load_problem(path: str | Path) -> Problem:
    """Run a Python file, and return its `problem`, or else the one Problem that it defines."""
    file = Path(path).expanduser().resolve()
    if not file.is_file():
        raise FileNotFoundError(f"There is no model file {path}.")
    sys.path.insert(0, str(file.parent))  # It may import the files beside it.
    try:
        names = runpy.run_path(str(file))
    except SystemExit:
        raise RuntimeError(
            f"{file.name} calls sys.exit as it loads. Put that under a __main__ guard."
        ) from None
    problems = {name: value for name, value in names.items() if isinstance(value, Problem)}
    if "problem" not in problems and len(problems) != 1:
        raise ValueError(
            f"{file.name} defines {len(problems)} Problems. It needs one, as in problem = mt.Problem(...)."
        )
    return problems.get("problem") or next(iter(problems.values()))


def parameters_of(path: Path) -> dict[str, tuple[Any, str]]:
    """Each parameter's default, and the line that sets and explains it."""
    cells = json.loads(path.read_bytes())["cells"]
    source = "".join(next((c["source"] for c in cells if "parameters" in c["metadata"].get("tags", [])), ""))
    return {
        ast.unparse(line.targets[0]): (ast.literal_eval(line.value), source.splitlines()[line.lineno - 1])
        for line in ast.parse(source).body
        if isinstance(line, ast.Assign)
    }


def _literal(value: Any) -> Any:
    """What a text spells, with lists for tuples: papermill would pass a tuple on as text."""
    if isinstance(value, str):
        with suppress(ValueError, SyntaxError):
            value = ast.literal_eval({"true": "True", "false": "False", "inf": "1e999"}.get(value, value))
    if isinstance(value, dict):
        return {key: _literal(item) for key, item in value.items()}
    return list(value) if isinstance(value, tuple) else value


def parse_parameter(name: str, given: Any, default: Any) -> Any:
    """A parameter in the type of its default. On a command line, lists and dicts arrive as text."""
    if isinstance(default, str):
        return "" if given is None else str(given)
    value = _literal(given)
    if not isinstance(value, int | float if isinstance(default, float) else type(default)):
        raise ValueError(
            f"The parameter {name} is {given!r}, but must have the form of its default: "
            f'-p {name} "{default!r}"'
        )
    if type(default) is int and value < (least := 0 if name in MAY_BE_ZERO else 1):
        raise ValueError(f"The parameter {name} is {value}, but must be at least {least}.")
    if isinstance(default, list | dict) and default and not value and name != "maximize":
        raise ValueError(f"The parameter {name} is empty, but needs values such as {default!r}.")
    return value
