"""Each paper's index leads from every numbered equation to its code."""

import re

import pytest

EQUATIONS = {"augusto2012": 21, "ferreira2007": 13, "martinez2009": 29}


@pytest.mark.parametrize("paper", EQUATIONS)
def test_every_equation_is_listed_with_a_name_that_exists(paper, root):
    folder = root / "mootools/_papers" / paper
    index = (folder / "__init__.py").read_text("utf-8")
    numbers = []
    for listed, file, name in re.findall(r"\| ([\d, ]+) \|.*\| (\S+): (\w+)", index):
        numbers += map(int, listed.split(","))
        path = root / "mootools" / file if "/" in file else folder / file
        assert re.search(rf"(def|class) {name}\b", path.read_text("utf-8"))
    assert sorted(numbers) == list(range(1, EQUATIONS[paper] + 1))
