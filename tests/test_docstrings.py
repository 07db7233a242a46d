"""The docstrings of the public names, as a reader of the API page finds them."""

import doctest
import inspect

import pytest

import mootools as mt

PUBLIC = {name: getattr(mt, name) for name in mt.__all__ if name != "problems"}
PUBLIC |= {name: getattr(mt.problems, name) for name in mt.problems.__all__}
MADE_BY_METHODS = {"Certificate", "InfeasibleError"}


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - MADE_BY_METHODS))
def test_the_example_runs_and_every_parameter_is_named(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(PUBLIC[name])
    examples = doctest.DocTestParser().get_doctest(text, {"mt": mt}, name, None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed
    parameters = inspect.signature(PUBLIC[name]).parameters
    assert [parameter for parameter in parameters if parameter not in text] == []
