"""A page of the book for each module that the prose links to."""

import ast
import re
from pathlib import Path

LINK = re.compile(r"(\]\((?:\.\./)*)((?:mootools|data|notebooks)/[\w/]+)\.py\)")
PLACE = re.compile(r"([\w/]+)\.py: (\w+)")  # In a paper's index of equations.
HEAD = "---\norphan: true\n---\n"


def add_code_pages(root: Path, source: Path) -> None:
    modules = set()
    for page in [*source.rglob("*.ipynb"), *source.rglob("*.md")]:
        text = page.read_text("utf-8")
        modules |= {module for _, module in LINK.findall(text)}
        page.write_text(LINK.sub(r"\1\2.md)", text), "utf-8")

    indexes = {
        module for module in modules if re.fullmatch(".*_papers/.*/__init__", module)
    }
    pages = {module: _index_page(root, module, modules) for module in indexes}
    pages |= {module: _code_page(root, module) for module in modules - indexes}
    for module, text in pages.items():
        page = source / f"{module}.md"
        page.parent.mkdir(parents=True, exist_ok=True)
        page.write_text(HEAD + text, "utf-8")


def _index_page(root: Path, module: str, modules: set[str]) -> str:
    """A paper's index of equations, with links. Their modules join the `modules`."""
    folder = Path(module).parent

    def linked(place: re.Match[str]) -> str:
        file, name = place.groups()
        own = folder / file
        target = own.as_posix() if (root / f"{own}.py").exists() else f"mootools/{file}"
        modules.add(target)
        return f"{{ref}}`{file}.py: {name} <{_target(target, name)}>`"

    tree = ast.parse((root / f"{module}.py").read_text("utf-8"))
    title, _, rest = str(ast.get_docstring(tree)).partition("\n")
    return f"# {title.removesuffix('.')}\n{PLACE.sub(linked, rest)}\n"


def _code_page(root: Path, module: str) -> str:
    """The module's code, with a block and a target for each function or class."""
    code = (root / f"{module}.py").read_text("utf-8")
    lines = code.splitlines()
    starts = {0: []}
    for node in ast.parse(code).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            first = min(part.lineno for part in [node, *node.decorator_list])
            members = node.body if isinstance(node, ast.ClassDef) else []
            methods = [one for one in members if isinstance(one, ast.FunctionDef)]
            starts[first - 1] = [one.name for one in [node, *methods]]

    parts = [f"# `{module}.py`"]
    marked = set()
    for start, end in zip(starts, [*list(starts)[1:], len(lines)]):
        targets = {_target(module, name) for name in starts[start]} - marked
        marked |= targets
        parts += [f"({target})=" for target in sorted(targets)]
        block = "\n".join(lines[start:end]).strip("\n")
        parts.append(f"````python\n{block}\n````")
    return "\n\n".join(parts) + "\n"


def _target(module: str, name: str) -> str:
    return re.sub(r"[\W_]+", "-", f"{module} {name}").lower()
