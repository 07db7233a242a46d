"""The arithmetic of --formula. It is interpreted here, and never run as Python."""

import ast
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from ..._core.checks import suggestion

OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
}
OF_ONE: dict[str, Callable[..., Any]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "floor": np.floor,
    "ceil": np.ceil,
}
OF_SEVERAL: dict[str, Callable[..., Any]] = {"min": np.minimum, "max": np.maximum}
CONSTANTS = {"pi": np.pi, "e": np.e}
# Characters. Far more than anyone types, and too few to exhaust a parser.
LONGEST = 2000
ALLOWED = (
    "A formula may have numbers, variables, + - * / ^, brackets, "
    f"{', '.join([*CONSTANTS, *OF_ONE, *OF_SEVERAL])}."
)


class Expression:
    """Arithmetic on some `names`, which it `uses`. Any other text is a `ValueError`."""

    def __init__(self, text: str, names: Collection[str]) -> None:
        # A name may hold spaces or be a word of Python, so each gets a plain alias.
        self._names = {f"_{i}_": name for i, name in enumerate(names)}
        aliases = {name: alias for alias, name in self._names.items()}
        longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        plain = re.sub(
            rf"(?<![\w.])({longest_first or '(?!)'})(?!\w)",
            lambda found: aliases[found[0]],
            text,
        )
        self.uses = [name for alias, name in self._names.items() if alias in plain]
        try:
            if len(text) > LONGEST or "#" in plain:
                raise SyntaxError
            self._tree = ast.parse(plain.strip().replace("^", "**"), mode="eval").body
            self(dict.fromkeys(names, 1.0))  # This meets every part of it.
        except (SyntaxError, RecursionError, MemoryError, OverflowError):
            raise ValueError(f"It cannot be read. {ALLOWED}") from None

    def __call__(self, values: Mapping[str, Any]) -> Any:
        with np.errstate(all="ignore"):
            return self._value(self._tree, values)

    def _value(self, node: ast.expr, values: Mapping[str, Any]) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(
                number, bool
            ):
                return float(number)
            case ast.Name(id=alias) if alias in self._names:
                return np.asarray(values[self._names[alias]], dtype=float)
            case ast.Name(id=name) if name in CONSTANTS:
                return CONSTANTS[name]
            case ast.Name(id=name):
                hint = suggestion(name, self._names.values())
                raise ValueError(f"{name!r} is no variable that is a number.{hint}")
            case ast.UnaryOp(op, operand) if type(op) in OPERATORS:
                return OPERATORS[type(op)](self._value(operand, values))
            case ast.BinOp(left, op, right) if type(op) in OPERATORS:
                sides = self._value(left, values), self._value(right, values)
                return OPERATORS[type(op)](*sides)
            case ast.Call(ast.Name(id=name), [argument], []) if name in OF_ONE:
                return OF_ONE[name](self._value(argument, values))
            case ast.Call(ast.Name(id=name), [_, _, *_] as arguments, []) if (
                name in OF_SEVERAL
            ):
                return reduce(
                    OF_SEVERAL[name], [self._value(a, values) for a in arguments]
                )
        raise ValueError(f"It is not plain arithmetic. {ALLOWED}")


@dataclass(frozen=True)
class Sheet:
    """Named expressions, called like a vectorised model. Each may use earlier ones."""

    expressions: dict[str, Expression]

    def __call__(self, /, **variables: Any) -> dict[str, Any]:
        shape = np.shape(next(iter(variables.values())))
        found: dict[str, Any] = {}
        for name, expression in self.expressions.items():
            found[name] = np.broadcast_to(expression(variables | found), shape)
        return found
