"""What a function's code refers to outside itself, read from its bytecode."""

import dis
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import NamedTuple

LOADS_VARIABLE = {"LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF"}
LOADS_ATTRIBUTE = {"LOAD_ATTR", "LOAD_METHOD"}
CACHED_FUNCTIONS = 1000


class References(NamedTuple):
    """The names that some code uses.

    Attributes
    ----------
    chains
        Each use of a variable from outside, with the attributes that are taken of it
        at once. That of ``np.linalg.norm(x)`` is ("np", "linalg", "norm").
    attributes
        The attributes that it takes of anything else.
    imports
        The modules that it imports as it runs.
    """

    chains: list[tuple[str, ...]]
    attributes: set[str]
    imports: set[str]


@lru_cache(CACHED_FUNCTIONS)
def references(outermost: CodeType) -> References:
    """The references of this code, and of the functions that are defined inside it."""
    chains: list[list[str]] = []
    attributes: set[str] = set()
    imports: set[str] = set()
    for code in _with_inner_code(outermost):
        if "getattr" in code.co_names:
            attributes |= {text for text in code.co_consts if isinstance(text, str)}
        is_in_chain = False
        for step in dis.get_instructions(code):
            if step.opname == "EXTENDED_ARG":
                continue
            # After a jump, as in (a if c else b).name, the owner could be either.
            is_in_chain = is_in_chain and not step.is_jump_target
            if step.opname in LOADS_ATTRIBUTE and is_in_chain:
                chains[-1].append(step.argval)
                continue
            is_in_chain = step.opname in LOADS_VARIABLE
            if is_in_chain:
                chains.append([step.argval])
            elif step.opname in LOADS_ATTRIBUTE:
                attributes.add(step.argval)
            elif step.opname == "IMPORT_NAME":
                imports.add(step.argval)
    return References(list(dict.fromkeys(map(tuple, chains))), attributes, imports)


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_code(constant)
