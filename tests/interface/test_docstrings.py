"""The examples in the docstrings run, and give what they show."""

import doctest
import importlib
import inspect
import re

import pytest
from support import ROOT

import dendrite_verify

SOURCE_FOLDERS = ("dendrite_verify", "solver", "studies", "theory_checks")


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    parts = parts[:-1] if parts[-1] == "__init__" else parts
    return ".".join(parts if parts[0] == "dendrite_verify" else ("dendrite_verify", *parts))


MODULES_WITH_EXAMPLES = sorted(
    {
        module_name(path)
        for folder in SOURCE_FOLDERS
        for path in (ROOT / folder).rglob("*.py")
        if ">>> " in path.read_text(encoding="utf-8")
    }
)


@pytest.mark.parametrize("name", MODULES_WITH_EXAMPLES)
def test_the_examples_of(name):
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.testmod(importlib.import_module(name), optionflags=flags)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def arguments_of(public):
    """The arguments of a function or of a constructor. An exception's message is not counted."""
    if inspect.isclass(public) and not inspect.isfunction(public.__init__):
        return set()
    return set(inspect.signature(public).parameters)


@pytest.mark.parametrize("name", dendrite_verify.__all__)
def test_a_public_name_has_an_example_and_describes_each_argument(name):
    public = getattr(dendrite_verify, name)
    description, _, example = (public.__doc__ or "").partition("Example:")
    assert ">>> " in example
    described = set(re.findall(r"^ +(\w+): ", description, re.MULTILINE))
    assert arguments_of(public) <= described
