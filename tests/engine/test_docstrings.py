"""Every public function and class documents its parameters, and has an example that runs as it stands."""

import doctest
import inspect
import re

import numpy as np
import pytest

import lithofield as lf
from lithofield import host

NAMESPACES = (lf, lf.io, lf.examples, host)
PUBLIC = {
    f"{module.__name__}.{name}": member
    for module in NAMESPACES
    for name in module.__all__
    if (inspect.isclass(member := getattr(module, name)) or inspect.isfunction(member))
    and member.__module__.startswith("lithofield")
}
# All that the examples take for granted.
IMPORTED = {"lf": lf, "np": np, "host": host}


def described(docstring):
    """The names that head an entry of its Parameters or its Attributes."""
    sections = re.findall(r"^(?:Parameters|Attributes)\n-+\n(.*?)(?:\n\n|\Z)", docstring, re.S | re.M)
    heads = (line.partition(" : ")[0] for section in sections for line in section.splitlines() if line[0] != " ")
    return {name for head in heads for name in head.split(", ")}


def parameters(member):
    if inspect.isclass(member) and issubclass(member, Exception):
        return set()
    return {name for name in inspect.signature(member).parameters if not name.startswith("_")}


@pytest.mark.parametrize("name", PUBLIC)
def test_its_parameters_are_described(name):
    member = PUBLIC[name]
    is_only_a_result = name.startswith("lithofield.host") and inspect.isclass(member)
    missing = parameters(member) - described(inspect.getdoc(member) or "")
    assert not missing or (is_only_a_result and missing == parameters(member))


@pytest.mark.parametrize("name", PUBLIC)
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]) or "", dict(IMPORTED), name, None, 0)
    report = []
    result = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert result.attempted > 0
    assert result.failed == 0, "".join(report)
