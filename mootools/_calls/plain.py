"""What the digest knows to be plain: code that computes from its arguments alone.

These are allow-lists. Whatever is missing from them costs its user one checking call,
and whatever is wrongly on them could replay a stale output. So add with care.
"""

import builtins
import sys
import sysconfig
import time
from collections.abc import Collection
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd

STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))

# Libraries, each with its submodules, in which every function and class is plain.
LIBRARIES = (
    *("math", "cmath", "statistics", "fractions", "bisect", "itertools", "re"),
    *("abc", "collections", "copyreg", "dataclasses", "enum", "functools", "reprlib"),
    *("numpy.dtypes", "numpy.fft", "numpy.linalg", "numpy.polynomial"),
    *("scipy.constants", "scipy.integrate", "scipy.interpolate", "scipy.linalg"),
    *("scipy.optimize", "scipy.special", "scipy._lib.array_api_compat"),
    *("mootools.problems", "mootools._core.choices"),
)
BUILTINS = (
    "abs all any callable divmod format getattr hasattr hash isinstance iter len max "
    "min next pow print repr round sorted sum"
)
# The rest of NumPy that is plain is known by its type, in `is_plain_code`.
NUMPY = (
    "arange array asanyarray asarray dtype empty errstate eye full identity ndarray "
    "ones vectorize zeros"
)
NAMED = [getattr(builtins, name) for name in BUILTINS.split()]
NAMED += [getattr(np, name) for name in NUMPY.split()]
NAMED += [time.sleep, time.monotonic, time.perf_counter]  # A clock hides no edit.
NUMPY_FUNCTION = type(np.sum)  # Of the functions that take arrays.

# Other special attributes, such as __globals__, lead into the interpreter.
SPECIAL_ATTRIBUTES = {
    *("__call__", "__class__", "__init__", "__name__", "__post_init__"),
    *("__qualname__", "__setattr__", "__delattr__"),
}
# Classes that are plain data as long as only these of their attributes are used. The
# others include Path.read_text, and DataFrame.query, which sees its caller's globals.
LOOKING_UP = {"at", "attrs", "columns", "iat", "iloc", "index", "loc", "to_numpy"}
DATA_ATTRIBUTES: dict[type, set[str]] = {
    Path: set(dir(PurePath)),
    pd.DataFrame: LOOKING_UP | set(dir(np.ndarray)) | set(dir(dict)),
    pd.Series: LOOKING_UP | set(dir(np.ndarray)) | set(dir(dict)),
}


def is_installed(module_name: Any) -> bool:
    """Whether this module is a library, which nobody edits between runs.

    It goes by where the file is, since a user's module may have a library's name.
    """
    if module_name == "__main__":
        return False
    package = str(module_name).partition(".")[0]
    module = sys.modules.get(package)
    if module is None:
        return False
    file = vars(module).get("__file__") or next(
        iter(vars(module).get("__path__", ())), ""
    )
    if not file:  # It is compiled into Python, or was made in memory.
        return package in sys.stdlib_module_names
    path = Path(file)
    if {"site-packages", "dist-packages"} & set(path.parts):
        return True
    if any(path.parent.parent.glob(f"{package}-*.dist-info")):  # By pip's --target.
        return True
    is_extension = path.suffix in (".so", ".pyd") and package in sys.stdlib_module_names
    return is_extension or path.is_relative_to(STANDARD_LIBRARY)


def is_plain_library(module_name: Any) -> bool:
    name = str(module_name).lstrip("_")  # The compiled half of functools is _functools.
    return any(f"{name}.".startswith(f"{library}.") for library in LIBRARIES)


def is_plain_code(thing: Any) -> bool:
    """Whether this function or class of a library is plain."""
    if isinstance(thing, NUMPY_FUNCTION) or any(thing is one for one in NAMED):
        return True
    if isinstance(thing, np.ufunc):  # One that frompyfunc made hides a user's function.
        return not thing.__name__.endswith("(vectorized)")
    home = getattr(thing, "__module__", None)
    if isinstance(thing, type) and (
        home == "builtins" or issubclass(thing, np.generic)
    ):
        return True
    return is_plain_library(home)


def are_plain_attributes(names: Collection[str], classes: Collection[type]) -> bool:
    """Whether code that uses these attributes stays within data of these classes."""
    special = {name for name in names if name.startswith("__") and name.endswith("__")}
    if special - SPECIAL_ATTRIBUTES:
        return False
    for data_class, allowed in DATA_ATTRIBUTES.items():
        is_used = any(issubclass(cls, data_class) for cls in classes)
        if is_used and (set(names) & set(dir(data_class))) - allowed:
            return False
    return True
