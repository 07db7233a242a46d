"""A digest of a model's code and constants, to notice that it may have changed."""

import hashlib
from collections.abc import Iterator
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

# Helpers of helpers of helpers are followed; deeper than this is library code.
DEPTH = 6


def fingerprint(model: Any) -> str:
    return hashlib.sha256(
        "\n".join(_describe(model, DEPTH, set())).encode()
    ).hexdigest()[:16]


def _describe(
    thing: Any, depth: int, seen: set[int], names: tuple[str, ...] = ()
) -> Iterator[str]:
    if thing is None or isinstance(thing, int | float | str | bytes | np.number):
        yield repr(thing)
    elif isinstance(thing, np.ndarray) and not thing.dtype.hasobject:
        yield hashlib.sha256(thing.tobytes()).hexdigest()
    elif depth and id(thing) not in seen:
        seen.add(id(thing))
        parts, names = _parts(thing, names)
        for part in parts:
            yield from _describe(part, depth - 1, seen, names)


def _parts(thing: Any, names: tuple[str, ...]) -> tuple[list[Any], tuple[str, ...]]:
    """What a thing is made of, and the names that the code around it uses."""
    if isinstance(thing, CodeType):
        return [thing.co_code, *thing.co_names, *thing.co_consts], names
    if isinstance(thing, FunctionType):
        code = thing.__code__
        inner = [c for c in code.co_consts if isinstance(c, CodeType)]
        names = tuple(name for c in (code, *inner) for name in c.co_names)
        used = [thing.__globals__.get(name) for name in names]
        return [
            code,
            thing.__defaults__,
            thing.__kwdefaults__,
            *used,
            *(thing.__closure__ or ()),
        ], names
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__], names
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords], names
    if isinstance(thing, ModuleType):
        return [vars(thing).get(name) for name in names], ()
    if isinstance(thing, dict):
        return list(thing.values()), names
    if isinstance(thing, list | tuple):
        return list(thing), names
    if type(thing).__name__ == "cell":
        return (
            [] if "empty" in repr(thing).rsplit(":", 1)[-1] else [thing.cell_contents]
        ), names
    methods = [f for f in vars(type(thing)).values() if isinstance(f, FunctionType)]
    return [
        type(thing).__name__,
        *methods,
        *getattr(thing, "__dict__", {}).values(),
    ], names
