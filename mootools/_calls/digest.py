"""A digest of all that a model is made of, by which we notice that it has changed.

It covers the user's own code, and the values that this code can reach: globals,
closures, defaults, attributes and the contents of containers. Installed libraries count
by their name and version. Files, and programs that the model starts, are out of sight.
"""

import copyreg
import dataclasses
import dis
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache, cached_property, partial
from importlib.util import find_spec
from pathlib import Path
from types import (
    BuiltinFunctionType,
    CellType,
    CodeType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
)
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._core.problem import Problem

DIGITS = 16  # Hexadecimal ones. Two models are not going to share these by chance.
MOST_PARTS = 500_000  # About a second's work. What lies beyond counts as unseen.
PLAIN = (type(None), bool, int, float, complex, str, bytes, range, slice, type(...))
DYNAMIC = {"eval", "exec", "globals"}  # Code that uses these can reach anything.
PICKLE_PROTOCOL = 4  # The last one whose arrays are plain bytes.
STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))


class Digest(NamedTuple):
    """The digest of some things, and what was learnt in making it.

    It is `whole` if every part could be seen into. `settings` has the owner and the
    name of each value that was found in one of the user's modules or classes.
    """

    text: str
    whole: bool
    settings: list[tuple[Any, str]]


def digest(model: Any, *more: Any) -> Digest:
    """The digest of a model, and of any other things that its outputs depend on."""
    walk = _Walk(own_package=_package_of(model))
    walk.visit([model, *more])
    walk.visit_modules()
    return Digest(walk.hash.hexdigest()[:DIGITS], walk.whole, walk.settings)


def _package_of(model: Any) -> str:
    while isinstance(model, partial):
        model = model.func
    return str(getattr(model, "__module__", "")).partition(".")[0]


@cache
def _is_installed(package: str) -> bool:
    """Whether this top-level package is a library, which nobody edits between runs."""
    if package in sys.stdlib_module_names:
        return True
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):  # Such as a notebook's own __main__.
        return False
    if spec is None or spec.origin is None or package == "__main__":
        return False
    path = Path(spec.origin)
    in_packages = {"site-packages", "dist-packages"} & set(path.parts)
    return bool(in_packages) or path.is_relative_to(STANDARD_LIBRARY)


class _Walk:
    """Hashes things, their parts, and the parts of those, down to plain values.

    `own_package` is that of the model, which is looked into even if it is installed.
    """

    def __init__(self, own_package: str) -> None:
        self.own_package = own_package
        self.hash = hashlib.sha256()
        self.whole = True
        self.settings: list[tuple[Any, str]] = []
        self._count = 0
        # By id, the place of each thing visited, and the thing, to keep that id taken.
        self._visited: dict[int, tuple[int, Any]] = {}
        self._modules: list[ModuleType] = []
        self._names: set[str] = set()  # All that the code visited so far mentions.

    def visit(self, root: Any) -> None:
        to_do = [root]
        while to_do:
            thing = to_do.pop()
            self._count += 1
            if self._count > MOST_PARTS:
                self.whole = False
                return
            if type(thing) in PLAIN or isinstance(thing, np.generic):
                self._write(repr(thing))
            elif id(thing) in self._visited:
                self._write(f"again {self._visited[id(thing)][0]}")
            else:
                # Whether two equal tuples are one object is up to the compiler.
                if type(thing) not in (tuple, frozenset):
                    self._visited[id(thing)] = (len(self._visited), thing)
                parts = self._parts(thing)
                self._write(f"{type(thing).__name__} of {len(parts)}")
                to_do += reversed(parts)

    def visit_modules(self) -> None:
        """Visit those attributes of the modules met whose names the code mentions."""
        done: set[tuple[int, str]] = set()
        while True:
            found = [
                (module, name)
                for module in self._modules
                for name in sorted(self._names & vars(module).keys())
                if (id(module), name) not in done
            ]
            if not found:
                return
            for module, name in found:
                done.add((id(module), name))
                if self._is_own(module.__name__):
                    self.settings.append((module, name))
                self.visit((name, vars(module)[name]))

    def _write(self, text: str) -> None:
        self.hash.update(f"{text}\n".encode(errors="backslashreplace"))

    def _is_own(self, module_name: Any) -> bool:
        package = str(module_name).partition(".")[0]
        if package in sys.stdlib_module_names:
            return False
        return package == self.own_package or not _is_installed(package)

    def _parts(self, thing: Any) -> list[Any]:
        """What a thing is made of."""
        if isinstance(thing, CodeType):
            return self._of_code(thing)
        if isinstance(thing, FunctionType):
            return self._of_function(thing)
        if isinstance(thing, type):
            return self._of_class(thing)
        if isinstance(thing, ModuleType):
            self._modules.append(thing)
            return [thing.__name__]
        for describe in (_contents, _wrapped):
            parts = describe(thing)
            if parts is not None:
                return parts
        return self._of_object(thing)

    def _of_code(self, code: CodeType) -> list[Any]:
        self._names.update(code.co_names)
        if DYNAMIC & set(code.co_names):
            self.whole = False
        for step in dis.get_instructions(code):
            # A module that the model imports for itself need not be loaded yet.
            if step.opname == "IMPORT_NAME" and self._is_own(step.argval):
                self.whole = False
        return [code.co_code, code.co_names, code.co_varnames, code.co_consts]

    def _of_function(self, function: FunctionType) -> list[Any]:
        # A library's decorator keeps the user's function in its closure.
        held = [function.__defaults__, function.__kwdefaults__, function.__closure__]
        home = function.__globals__.get("__name__")
        if not self._is_own(home):
            return [*_library_name(home, function.__qualname__), function.__closure__]
        space = function.__globals__
        names = [name for name in _names_in(function.__code__) if name in space]
        module = sys.modules.get(str(home))
        if module is not None and vars(module) is space:
            self.settings += [(module, name) for name in names]
        used = [(name, space[name]) for name in names]
        return [function.__code__, *held, vars(function), *used]

    def _of_class(self, cls: type) -> list[Any]:
        if not self._is_own(cls.__module__):
            return _library_name(cls.__module__, cls.__qualname__)
        parts: list[Any] = [cls.__name__, cls.__bases__]
        for name, value in vars(cls).items():
            is_pythons_own = name.startswith(("__", "_abc_"))
            if isinstance(value, FunctionType) or not is_pythons_own:
                self.settings.append((cls, name))
                parts.append((name, value))
        return parts

    def _of_object(self, thing: Any) -> list[Any]:
        """Any other object's class and state, as pickle would take them apart."""
        if isinstance(thing, Iterator):  # Looking into one would use it up.
            self.whole = False
            return []
        if all(self._is_own(cls.__module__) for cls in type(thing).__mro__[:-1]):
            # Its own way of pickling may leave out something that the model reads.
            return [type(thing), object.__getstate__(thing)]
        registered = copyreg.dispatch_table.get(type(thing))  # As for np.sqrt.
        try:
            if registered:
                reduced = registered(thing)
            else:
                reduced = thing.__reduce_ex__(PICKLE_PROTOCOL)
        except Exception:
            self.whole = False
            return [type(thing), getattr(thing, "__dict__", None)]
        if isinstance(reduced, str):  # It is known by name, and may wrap a function.
            return [reduced, getattr(thing, "__wrapped__", None)]
        parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
        return [type(thing), *parts]


def _library_name(module_name: Any, name: str) -> list[Any]:
    package = sys.modules.get(str(module_name).partition(".")[0])
    version = vars(package).get("__version__") if package else None
    return [module_name, name, str(version)]


def _names_in(code: CodeType) -> list[str]:
    """The global names and attributes in this code, and in the functions inside it."""
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names_in(constant)
    return list(dict.fromkeys(names))


def _contents(thing: Any) -> list[Any] | None:
    """What a container holds, or None if this is no container that we know."""
    if type(thing) in (list, tuple):
        return list(thing)
    if type(thing) in (set, frozenset):
        return sorted(thing, key=repr)
    if type(thing) is dict:
        return list(thing.items())
    if type(thing) is np.ndarray:
        if thing.dtype.hasobject:
            return [thing.shape, *thing.ravel().tolist()]
        return [thing.shape, str(thing.dtype), hashlib.sha256(thing.tobytes()).digest()]
    if isinstance(thing, pd.DataFrame):
        return [(name, column) for name, column in thing.items()]
    if isinstance(thing, pd.Series):
        return [thing.index.to_numpy(), thing.to_numpy()]
    if isinstance(thing, Problem):  # Its other attributes are only derived from these.
        return [getattr(thing, field.name) for field in dataclasses.fields(thing)]
    return None


def _wrapped(thing: Any) -> list[Any] | None:
    """What one of Python's own wrappers holds, or None if this is none of them."""
    if isinstance(thing, CellType):
        try:
            return [thing.cell_contents]
        except ValueError:  # The variable has no value yet.
            return []
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, BuiltinFunctionType):
        is_bound = not isinstance(thing.__self__, ModuleType)
        return [thing.__qualname__, thing.__self__ if is_bound else None]
    if isinstance(thing, staticmethod | classmethod):
        return [thing.__func__]
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, cached_property):
        return [thing.func]
    if isinstance(thing, MemberDescriptorType | GetSetDescriptorType):
        return [thing.__name__]
    return None
