"""The arithmetic of --formula. It is interpreted here, and never run as Python."""

import ast
import re
from collections.abc import Callable, Collection, Mapping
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
FUNCTIONS = (
    "abs sqrt exp log log2 log10 sin cos tan asin acos atan sinh cosh tanh floor ceil"
)
OF_ONE = {"ln": np.log} | {name: getattr(np, name) for name in FUNCTIONS.split()}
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
            case ast.Constant(number) if type(number) in (int, float):
                return float(number)  # type: ignore[arg-type]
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
            case ast.Call(ast.Name(id="min" | "max" as name), [_, _, *_] as terms, []):
                return reduce(OF_SEVERAL[name], [self._value(t, values) for t in terms])
        raise ValueError(f"It is not plain arithmetic. {ALLOWED}")


def calculated(
    expressions: dict[str, Expression], /, **variables: Any
) -> dict[str, Any]:
    """Named expressions, as a vectorised model. Each may use earlier ones."""
    shape = np.shape(next(iter(variables.values())))
    found: dict[str, Any] = {}
    for name, expression in expressions.items():
        found[name] = np.broadcast_to(expression(variables | found), shape)
    return found
