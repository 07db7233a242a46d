"""The docstrings of the public names, as a reader of the API page finds them."""

import doctest
import inspect
import re

import pytest

import mootools as mt

PUBLIC = {name: getattr(mt, name) for name in mt.__all__ if name != "problems"}
PUBLIC |= {name: getattr(mt.problems, name) for name in mt.problems.__all__}
MADE_BY_METHODS = {"Certificate", "InfeasibleError"}


def documented(text):
    """The names that head the entries of a docstring's section of parameters."""
    section = re.search(
        r"^(?:Parameters|Attributes)\n-+\n(.*?)(\n\n|\Z)", text, re.M | re.S
    )
    entries = re.findall(r"^\S[^:\n]*", section[1], re.M) if section else []
    return [name.strip(" *") for entry in entries for name in entry.split(",")]


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - MADE_BY_METHODS))
def test_the_example_runs_and_every_parameter_is_described(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(PUBLIC[name])
    examples = doctest.DocTestParser().get_doctest(text, {"mt": mt}, name, None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed
    parameters = inspect.signature(PUBLIC[name]).parameters
    assert sorted(parameters) == sorted(documented(text))
