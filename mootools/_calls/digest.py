"""A digest of what a model is made of, by which we notice that it has changed.

It hashes the user's own code and the values that this code refers to. Libraries count
by their name and version. It vouches for a model only if every part is on the
allow-lists of `plain.py`. Any other model may have changed unseen, in whatever way.
"""

import copyreg
import dataclasses
import hashlib
import inspect
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._core.checks import Array
from .._core.problem import Problem
from .plain import are_plain_attributes, is_installed, is_plain_code, is_plain_library
from .references import references

DIGITS = 16  # Hexadecimal ones. Two models are not going to share these by chance.
MOST_PARTS = 500_000  # About a second's work. What lies beyond counts as unseen.
LARGE = 1000  # Entries, from which an array or a container is hashed in one piece.
SCALARS = (type(None), bool, int, float, complex, str, bytes, range, slice, type(...))
PICKLE_PROTOCOL = 4  # The last one whose arrays are plain bytes.

# By id, each large array or container with its hash. Holding it keeps that id taken.
LargeHashes = dict[int, tuple[Any, bytes]]


class Digest(NamedTuple):
    """The digest of some things, and what was learnt in making it.

    It is `plain` if it vouches for every part. `settings` has the owner and the name
    of each value that was found in one of the user's modules or classes.
    """

    text: str
    plain: bool
    settings: list[tuple[Any, str]]


def digest(model: Any, *more: Any, large: LargeHashes | None = None) -> Digest:
    """The digest of a model, and of any other things that its outputs depend on.

    What is in `large` is not hashed again, and what is not is added to it.
    """
    walk = _Walk(_package_of(model), {} if large is None else large)
    walk.visit([model, *more])
    plain = walk.plain and are_plain_attributes(walk.attributes, walk.classes)
    return Digest(walk.hash.hexdigest()[:DIGITS], plain, walk.settings)


def _package_of(model: Any) -> str:
    while isinstance(model, partial):
        model = model.func
    return str(getattr(model, "__module__", "")).partition(".")[0]


class _Walk:
    """Hashes things, their parts, and the parts of those, down to scalars.

    `own_package` is that of the model, which is looked into even if it is installed.
    """

    def __init__(self, own_package: str, large: LargeHashes) -> None:
        self.own_package = own_package
        self.large = large
        self.hash = hashlib.sha256()
        self.plain = True
        self.settings: list[tuple[Any, str]] = []
        self.attributes: set[str] = set()  # Those that the code takes of objects.
        self.classes: set[type] = set()  # Those of the things visited.
        self._is_installed = cache(is_installed)

    def visit(self, root: Any) -> None:
        # By id, the place of each thing visited, and the thing, to keep that id taken.
        visited: dict[int, tuple[int, Any]] = {}
        to_do = [root]
        for _ in range(MOST_PARTS):
            if not to_do:
                return
            thing = to_do.pop()
            if type(thing) in SCALARS or isinstance(thing, np.generic):
                text = repr(thing)
            elif id(thing) in visited:
                text = f"again {visited[id(thing)][0]}"
            else:
                # Whether two equal tuples are one object is up to the compiler.
                if type(thing) not in (tuple, frozenset):
                    visited[id(thing)] = (len(visited), thing)
                self.classes.add(type(thing))
                parts = self._parts(thing)
                text = f"{type(thing).__name__} of {len(parts)}"
                to_do += reversed(parts)
            self.hash.update(f"{text}\n".encode(errors="backslashreplace"))
        self.plain = False

    def _is_own(self, module_name: Any) -> bool:
        package = str(module_name).partition(".")[0]
        if package == self.own_package and package not in sys.stdlib_module_names:
            return True
        return not self._is_installed(package)

    def _parts(self, thing: Any) -> list[Any]:
        """What a thing is made of."""
        if type(thing) in (list, tuple, dict, set, frozenset):
            return self._of_container(thing)
        if type(thing) is np.ndarray:
            return self._of_array(thing)
        if isinstance(thing, ModuleType):
            return self._of_module(thing)
        if isinstance(thing, type):
            return self._of_class(thing)
        if isinstance(thing, FunctionType) and self._is_own(_home_of(thing)):
            return self._of_function(thing)
        for describe in (_contents, _wrapped):
            parts = describe(thing)
            if parts is not None:
                return parts
        # To `inspect`, any descriptor is a routine, even one that imports when touched.
        if (callable(thing) and inspect.isroutine(thing)) or isinstance(
            thing, np.ufunc
        ):
            return self._of_library_function(thing)
        return self._of_object(thing)

    def _of_container(self, container: Any) -> list[Any]:
        if isinstance(container, set | frozenset):
            return sorted(container, key=repr)
        if len(container) >= LARGE and id(container) not in self.large:
            with suppress(pickle.PicklingError, ValueError, RecursionError):
                self.large[id(container)] = (container, _hash_of_builtins(container))
        if id(container) in self.large:
            return [len(container), self.large[id(container)][1]]
        return list(container.items() if type(container) is dict else container)

    def _of_array(self, array: Array) -> list[Any]:
        if array.dtype.hasobject:
            return [array.shape, *array.ravel().tolist()]
        if id(array) in self.large:
            _, hashed = self.large[id(array)]
        else:
            hashed = hashlib.sha256(array.ravel().view(np.uint8).data).digest()
        if array.size >= LARGE:
            self.large[id(array)] = (array, hashed)
        return [array.shape, str(array.dtype), hashed]

    def _of_module(self, module: ModuleType) -> list[Any]:
        """A module that is passed around whole, so that any part of it may be read."""
        self.plain = False
        if not self._is_own(module.__name__) or module.__name__ == "__main__":
            return [module.__name__]
        names = [name for name in vars(module) if not name.startswith("__")]
        self.settings += [(module, name) for name in names]
        return [(name, vars(module)[name]) for name in names]

    def _of_class(self, cls: type) -> list[Any]:
        if not self._is_own(cls.__module__):
            self.plain &= is_plain_code(cls)
            return _library_name(cls.__module__, cls.__qualname__)
        parts: list[Any] = [cls.__name__, cls.__bases__]
        if type(cls) is not type:
            parts.append(type(cls))
        for name, value in vars(cls).items():
            is_method = inspect.isroutine(value) and not name.startswith("__annotate")
            if is_method or not name.startswith(("__", "_abc_")):
                self.settings.append((cls, name))
                parts.append((name, value))
        return parts

    def _of_function(self, function: FunctionType) -> list[Any]:
        found = references(function.__code__)
        self.attributes |= found.attributes
        # A module that the code imports for itself could be used in any way.
        self.plain &= all(
            is_plain_library(name) and self._is_installed(name)
            for name in found.imports
        )
        used = [(chain, self._follow(function, chain)) for chain in found.chains]
        defaults = [function.__defaults__, function.__kwdefaults__]
        return [function.__code__, *defaults, vars(function), *used]

    def _follow(self, function: FunctionType, chain: tuple[str, ...]) -> Any:
        """The value that a name in this function stands for, through any modules."""
        name, *attributes = chain
        closure = _closure_of(function)
        if name in closure:
            value = closure[name]
        elif name in function.__globals__:
            value = function.__globals__[name]
            home = sys.modules.get(_home_of(function))
            if home is not None and vars(home) is function.__globals__:
                self.settings.append((home, name))
        else:
            value = function.__builtins__.get(name)  # type: ignore[attr-defined]
        while attributes and isinstance(value, ModuleType):
            module = value
            name = attributes.pop(0)
            value = getattr(module, name, None)
            if not self._is_own(module.__name__):
                # A library's constant is plain. Its other data may be set by anyone.
                is_constant = type(value) in SCALARS and (
                    module is np or is_plain_library(module.__name__)
                )
                self.plain &= is_constant or callable(value) or inspect.ismodule(value)
            elif name in vars(module):
                self.settings.append((module, name))
        self.attributes.update(attributes)
        return value

    def _of_library_function(self, function: Any) -> list[Any]:
        """Its name, and any function or object of the user's that it holds."""
        name = getattr(function, "__qualname__", getattr(function, "__name__", ""))
        owner = getattr(function, "__self__", getattr(function, "__objclass__", None))
        if owner is not None and not isinstance(owner, ModuleType):
            return [name, owner]  # A method is as plain as its owner.

        is_python = isinstance(function, FunctionType)
        home = _home_of(function) if is_python else type(function).__module__
        held = [_closure_of(function) if is_python else None]
        if not is_plain_code(function):  # It may be a decorator's, such as lru_cache's.
            self.plain &= is_plain_library(home)
            held.append(getattr(function, "__wrapped__", None))
        return [*_library_name(getattr(function, "__module__", home), name), *held]

    def _of_object(self, thing: Any) -> list[Any]:
        """Any other object's class and state, as pickle would take them apart."""
        if isinstance(thing, Iterator):  # Looking into one would use it up.
            self.plain = False
            return []
        if all(self._is_own(cls.__module__) for cls in type(thing).__mro__[:-1]):
            # Its own way of pickling may leave out something that the model reads.
            return [type(thing), object.__getstate__(thing)]
        registered = copyreg.dispatch_table.get(type(thing))
        try:
            if registered:
                reduced = registered(thing)
            else:
                reduced = thing.__reduce_ex__(PICKLE_PROTOCOL)
        except Exception:
            self.plain = False
            return [type(thing), getattr(thing, "__dict__", None)]
        if isinstance(reduced, str):  # It is known by name.
            return [type(thing), reduced]
        parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
        return [type(thing), *parts]


def _home_of(function: FunctionType) -> str:
    """The module that a function was written in. A decorator changes `__module__`."""
    return str(function.__globals__.get("__name__"))


def _closure_of(function: FunctionType) -> dict[str, Any]:
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        with suppress(ValueError):  # The variable has no value yet.
            values[name] = cell.cell_contents
    return values


def _library_name(module_name: Any, name: str) -> list[Any]:
    package = sys.modules.get(str(module_name).partition(".")[0])
    version = vars(package).get("__version__") if package else None
    return [module_name, name, str(version)]


def _contents(thing: Any) -> list[Any] | None:
    """What a table or another holder of data holds, or None if this is none."""
    if type(thing) is pd.DataFrame:
        return [*thing.items(), *thing.attrs.items()]
    if type(thing) is pd.Series:
        return [thing.index.to_numpy(), thing.to_numpy(), *thing.attrs.items()]
    if isinstance(thing, Problem):  # Its other attributes are only derived from these.
        return [getattr(thing, field.name) for field in dataclasses.fields(thing)]
    if isinstance(thing, Path):
        return [str(thing)]
    if type(thing) is SimpleNamespace:
        return [vars(thing)]
    return None


def _wrapped(thing: Any) -> list[Any] | None:
    """What one of Python's own wrappers holds, or None if this is none of them."""
    if type(thing) is partial:
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_names, thing.co_varnames, thing.co_consts]
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, staticmethod | classmethod):
        return [thing.__func__]
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, cached_property):
        return [thing.func]
    if inspect.ismemberdescriptor(thing) or inspect.isgetsetdescriptor(thing):
        return [thing.__name__]
    return None


class _BuiltinsPickler(pickle.Pickler):
    """Refuses all but numbers, text and Python's own containers of those."""

    def reducer_override(self, thing: Any) -> Any:
        raise pickle.PicklingError


def _hash_of_builtins(container: Any) -> bytes:
    pickled = io.BytesIO()
    pickler = _BuiltinsPickler(pickled, PICKLE_PROTOCOL)
    pickler.fast = True  # A memo would record which equal parts are one object.
    pickler.dump(container)
    return hashlib.sha256(pickled.getbuffer()).digest()
