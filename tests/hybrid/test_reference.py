"""The API reference leaves out no public name, and the docstrings no argument or field."""

import inspect
import re

import pytest

import evolution
import hybrid
import interval
from tests.support.command import ROOT

PUBLIC = {name: getattr(each, name) for each in (hybrid, evolution, interval) for name in each.__all__}
# Their signatures are built in, or are SciPy's, with arguments that have no effect here.
EXEMPT = {"Interval", "ModelError", "least_squares", "differential_evolution"}


def test_the_reference_has_just_the_public_names():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^::: \w+\.(\w+)$", page, re.MULTILINE)) == PUBLIC.keys()


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - EXEMPT))
def test_a_docstring_explains_each_argument_or_field(name):
    explained = re.findall(r"^ +\**(\w+): ", inspect.getdoc(PUBLIC[name]), re.MULTILINE)
    assert inspect.signature(PUBLIC[name]).parameters.keys() <= set(explained)
