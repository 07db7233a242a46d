"""Where the notebooks and the papers' values are, and how parameters are read."""

import ast
import json
import runpy
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from .._calls.calling import call
from .._core.problem import Problem

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the collection inside the package; in a checkout it lies beside it.
_IN_WHEEL = _PACKAGE / "_collection"
ROOT = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parent

# Other whole numbers count something, and other lists are of things to run.
MAY_BE_ZERO = {"seed", "decision_generations", "max_calls"}
MAY_BE_EMPTY = {"maximize"}
# Words that people type on a command line, as Python spells them.
SPELLINGS = {"true": "True", "false": "False", "inf": "1e999"}


class Parameter(NamedTuple):
    """A notebook parameter's default, and the line that sets and explains it."""

    default: Any
    line: str


def published(name: str) -> pd.DataFrame:
    """The values typed in from a paper, in data/published/<name>.csv."""
    file = ROOT / "data" / "published" / f"{name}.csv"
    return pd.read_csv(file, index_col=0).drop(columns="source")


def stored(name: str) -> pd.DataFrame:
    """A table that was computed once for the notebooks, in data/inputs/<name>.csv."""
    file = ROOT / "data" / "inputs" / f"{name}.csv"
    return pd.read_csv(file, float_precision="round_trip")


def example(name: str) -> Path:
    """The path of a worked example that ships beside the notebooks in your_own/."""
    return ROOT / "notebooks" / "your_own" / name


def _names_in(path: str | Path, what: str) -> dict[str, Any]:
    """Run a user's Python file, and return what it defines."""
    file = Path(path).expanduser().resolve()
    if not file.is_file():
        raise FileNotFoundError(f"There is no {what} file {path}.")
    sys.path.insert(0, str(file.parent))  # It may import the files beside it.
    try:
        return runpy.run_path(str(file))
    except SystemExit:
        raise RuntimeError(
            f"{file.name} calls sys.exit as it loads. Put that under a __main__ guard."
        ) from None


def load_methods(path: str | Path) -> dict[str, Any]:
    """Run a Python file, and return its `methods`, or its `method` under its name."""
    names = _names_in(path, "method")
    methods = names.get("methods", {Path(path).stem: names.get("method")})
    if not isinstance(methods, dict) or not all(map(callable, methods.values())):
        raise ValueError(
            f"{Path(path).name} needs a function method(problem, *, max_calls, seed), "
            "or a dict methods from names to such functions."
        )
    return {str(name): method for name, method in methods.items()}


def load_problem(path: str | Path) -> Problem:
    """Run a Python file, and return its `problem`, or else its only `Problem`."""
    names = _names_in(path, "model")
    if isinstance(names.get("problem"), Problem):
        return names["problem"]
    problems = [value for value in names.values() if isinstance(value, Problem)]
    if len(problems) != 1:
        raise ValueError(
            f"{Path(path).name} defines {len(problems)} Problems. "
            "It needs one, as in problem = mt.Problem(...)."
        )
    return problems[0]


def with_plain_outputs(problem: Problem) -> Problem:
    """The problem with a model that returns a dict, with an array g as g[0], g[1], ...

    A notebook can then add outputs to it, whatever the user's model returns.
    """
    space = problem.space
    read = space.from_arguments if problem.vectorized else space.one_row

    def model(**arguments: Any) -> dict[str, Any]:
        return call(problem, read(arguments)).as_returned(problem.vectorized)

    return problem.replace(model=model)


def parameters_in(notebook: bytes) -> dict[str, Parameter]:
    """The parameters of the notebook with this content, by name."""
    source = ""
    for cell in json.loads(notebook)["cells"]:
        if "parameters" in cell["metadata"].get("tags", []):
            source = "".join(cell["source"])
    parameters = {}
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.Assign):
            name = ast.unparse(statement.targets[0])
            line = source.splitlines()[statement.lineno - 1]
            parameters[name] = Parameter(ast.literal_eval(statement.value), line)
    return parameters


def _as_meant(value: Any, default: Any) -> Any:
    """The value with what its texts spell, such as the 5e-3 that YAML leaves as text.

    Text stays where the default has text, and as the value in a dict with no default,
    unless it is a tuple, which papermill passes as text. Tuples become lists.
    """
    if isinstance(value, str):
        with suppress(ValueError, SyntaxError):
            spelt = ast.literal_eval(SPELLINGS.get(value, value))
            is_tuple = value.startswith("(") and isinstance(spelt, tuple)
            value = spelt if is_tuple or not isinstance(default, str) else value
    if isinstance(value, list | tuple):
        example = default[0] if isinstance(default, list) and default else 0.0
        return [_as_meant(item, example) for item in value]
    if isinstance(value, dict):
        example = next(iter(default.values()), "") if isinstance(default, dict) else ""
        return {key: _as_meant(item, example) for key, item in value.items()}
    return value


def parse_parameter(name: str, given: Any, default: Any) -> Any:
    """A parameter in the type of its default. From a command line it comes as text."""
    if isinstance(default, str):
        return "" if given is None else str(given)
    value = _as_meant(given, default)
    expected = (int, float) if isinstance(default, float) else type(default)
    is_stray_truth = isinstance(value, bool) and not isinstance(default, bool)
    if is_stray_truth or not isinstance(value, expected):
        raise ValueError(
            f"The parameter {name} is {given!r}, but must have the form of its "
            f'default: -p {name} "{default!r}"'
        )
    least = 0 if name in MAY_BE_ZERO else 1
    if type(default) is int and value < least:
        raise ValueError(
            f"The parameter {name} is {value}, but must be at least {least}."
        )
    needs_values = isinstance(default, list | dict) and name not in MAY_BE_EMPTY
    if needs_values and default and not value:
        raise ValueError(
            f"The parameter {name} is empty, but needs values such as {default!r}."
        )
    return value
