"""No Python package that we depend on, directly or not, decides the project's licence for it.

The GPL and the AGPL would. The LGPL and the MPL would not, since they cover only the library's own
files, which we import and neither change nor ship.
"""

import re
import tomllib
from email import message_from_string
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

GPL = re.compile(r"(?<!L)GPL|(?<!Lesser )(?<!Library )General Public Licen", re.IGNORECASE)
ACCEPTED = re.compile(r"\b(MIT|BSD|ISC|Apache|PSF|Python Software Foundation|MPL|LGPL)")
# These declare no licence, so it was read from their own files.
UNDECLARED = {"firedrake-fiat": "LGPL-3.0"}
# In characters. A licence's text may go on to the notices of bundled code. SciPy's does, and quotes
# the GPL for GCC's runtime library, whose exception leaves the programs that use it free.
OPENING = 200


def declared_licence(fields):
    classifiers = [each for each in fields.get_all("Classifier", []) if each.startswith("License")]
    opening = " ".join(fields.get("License", "").split())[:OPENING]
    return " ".join([fields.get("License-Expression", ""), *classifiers, opening]).strip()


def is_accepted(licence):
    """An unknown licence is refused too, and so is a choice that includes the GPL: read those."""
    return bool(ACCEPTED.search(licence)) and not GPL.search(licence)


def direct_requirements():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]
    optional = [each for group in project["optional-dependencies"].values() for each in group]
    return [*settings["build-system"]["requires"], *project["dependencies"], *optional, "firedrake"]


def pulled_in_by(requirements):
    """The names of these packages, and of all that they need on this platform."""
    waiting = [Requirement(text) for text in requirements]
    seen = set()
    while waiting:
        requirement = waiting.pop()
        name = canonicalize_name(requirement.name)
        for extra in ("", *requirement.extras):
            if (name, extra) in seen:
                continue
            seen.add((name, extra))
            for needed in map(Requirement, metadata.requires(name) or []):
                if needed.marker is None or needed.marker.evaluate({"extra": extra}):
                    waiting.append(needed)
    return {name for name, _ in seen}


def test_every_package_that_we_pull_in_leaves_our_licence_free():
    licences = {
        name: declared_licence(metadata.metadata(name)) or UNDECLARED.get(name, "")
        for name in pulled_in_by(direct_requirements())
    }
    assert {"mpmath", "pillow", "pluggy", "petsc4py"} < set(licences)
    assert {name: text for name, text in licences.items() if not is_accepted(text)} == {}


@pytest.mark.parametrize(
    "fields",
    [
        "License: GNU General Public License (GPL)",
        "License: GPLv2+",
        "License-Expression: AGPL-3.0-only",
        "License-Expression: MIT AND GPL-2.0-or-later",
        "License: MIT\nClassifier: License :: OSI Approved :: GNU Affero General Public License v3",
        "License: GNU GENERAL\n PUBLIC LICENSE\nClassifier: License :: OSI Approved :: BSD License",
        "License: Free for academic use",
        "Name: silent",
    ],
)
def test_the_gpl_and_unknown_licences_are_refused(fields):
    assert not is_accepted(declared_licence(message_from_string(fields)))


@pytest.mark.parametrize(
    "fields",
    [
        "License-Expression: LGPL-3.0-or-later",
        "Classifier: License :: GNU Library or Lesser General Public License (LGPL)",
        "License: MPL-2.0 AND MIT",
        f"License: BSD 3-Clause License. {'Terms. ' * 50} Bundled: GPL-3.0 WITH GCC-exception-3.1",
    ],
    ids=["LGPL", "LGPL in words", "MPL", "a bundled notice"],
)
def test_a_licence_that_only_resembles_or_mentions_the_gpl_is_accepted(fields):
    assert is_accepted(declared_licence(message_from_string(fields)))
