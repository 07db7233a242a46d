"""Whether the code that a notebook has run is the committed notebook's."""

import ast
import hashlib
from collections.abc import Collection, Iterable

HASH_DIGITS = 8
YOUR_TURN = "# Your turn"  # This begins the cell in which a student answers.


def hash_of_cell(source: str) -> str:
    return hashlib.sha256(source.strip().encode()).hexdigest()[:HASH_DIGITS]


def has_edits(run: Iterable[str], committed: str, parameters: Collection[str]) -> bool:
    """Whether any cell that was run could change a verdict, and is not `committed`.

    A cell cannot if it only sets parameters or shows a value, or is a student's answer.
    """
    for source in run:
        if hash_of_cell(source) in committed or source.startswith(YOUR_TURN):
            continue
        try:
            statements = ast.parse(source).body
        except SyntaxError:
            continue
        if not all(_is_harmless(statement, parameters) for statement in statements):
            return True
    return False


def _is_harmless(statement: ast.stmt, parameters: Collection[str]) -> bool:
    if isinstance(statement, ast.Assign):
        return all(ast.unparse(target) in parameters for target in statement.targets)
    return isinstance(statement, ast.Expr) and "report." not in ast.unparse(statement)
