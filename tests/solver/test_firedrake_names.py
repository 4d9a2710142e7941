"""A Firedrake that lacks something that we use is refused, with a message that names it."""

import ast
import importlib.util
import inspect
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, python, saved, small

from dendrite_verify import FiredrakeMissingError
from dendrite_verify.solver.fem import installation

# isort: split
from firedrake.petsc import PETSc
from mpi4py import MPI

LIBRARIES = {"firedrake", "pyop2", "pyop3", "tsfc", "gem", "finat", "FIAT", "ufl"}
SOURCES = {
    path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8"))
    for folder in ("dendrite_verify", "solver", "studies", "theory_checks")
    for path in (ROOT / folder).rglob("*.py")
}
GUARDED_NAMES = {name.replace(":", ".") for name in installation.NAMES}
# In our source these always stand for objects of Firedrake, PyOP2 or FInAT.
HOLDERS = {"V", "dat", "cell_set", "node_set", "dof_dset", "cell_node_map()", "finat_element"}
# What else the files that handle Firedrake's objects take attributes from.
OTHER_OBJECTS = (
    *(dict, list, set, str, AttributeError, Path, np, np.linalg, np.ndarray, MPI.Comm),
    *(PETSc.Mat, PETSc.Vec, PETSc.KSP, PETSc.PC, PETSc.SNES),
)


def nodes(tree, kind):
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


def imported(tree):
    """The full name of all that a file imports from the libraries, by its name in that file."""
    names = {}
    for node in nodes(tree, ast.Import):
        names |= {alias.asname or alias.name: alias.name for alias in node.names}
    for node in nodes(tree, ast.ImportFrom):
        if node.level == 0:
            names |= {each.asname or each.name: f"{node.module}.{each.name}" for each in node.names}
    return {short: full for short, full in names.items() if full.split(".")[0] in LIBRARIES}


def names_used(tree):
    """What a file imports from the libraries, and what it takes from that with a dot."""
    full_names = imported(tree)
    used = set(full_names.values())
    for node in nodes(tree, ast.Attribute):
        first, _, rest = ast.unparse(node).partition(".")
        # PETSc has a stable interface of its own.
        if first in full_names and first != "PETSc" and re.fullmatch(r"[\w.]+", rest):
            used.add(f"{full_names[first]}.{rest}")
    return used


def attributes_defined(tree):
    """The names of the methods, fields and instance attributes of a file's classes."""
    names = set()
    for definition in nodes(tree, ast.ClassDef):
        names |= {method.name for method in nodes(definition, ast.FunctionDef)}
        names |= {ast.unparse(field.target) for field in nodes(definition, ast.AnnAssign)}
        attributes = nodes(definition, ast.Attribute)
        names |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    return names


def guarded_attributes():
    tree = ast.parse(inspect.getsource(installation._look_up_attributes))
    looked_up = {node.attr for node in nodes(tree, ast.Attribute)}
    return looked_up | {part for name in GUARDED_NAMES for part in name.split(".")}


def test_every_name_that_we_take_from_a_module_is_guarded():
    used = {name for tree in SOURCES.values() for name in names_used(tree)}
    assert {"pyop2.op2.LegacyParloop", "finat.quadrature.make_quadrature"} < used
    unguarded = {
        name
        for name in used
        if not any(f"{each}.".startswith(f"{name}.") for each in GUARDED_NAMES)
    }
    assert unguarded == set()


def test_every_attribute_of_a_space_or_of_its_data_is_guarded():
    used = {
        node.attr
        for tree in SOURCES.values()
        for node in nodes(tree, ast.Attribute)
        if ast.unparse(node.value).rpartition(".")[2] in HOLDERS
    }
    assert {"dof_dset", "total_size", "values", "data_wo"} < used
    assert used - guarded_attributes() == set()


def test_every_attribute_that_only_firedrakes_objects_have_is_guarded():
    theirs = set()
    for library in ("firedrake", "pyop2", "finat", "FIAT"):
        for path in Path(importlib.util.find_spec(library).origin).parent.rglob("*.py"):
            theirs |= attributes_defined(ast.parse(path.read_text(encoding="utf-8")))
    # The source does not say what an object is, so a name that other objects have proves nothing.
    common = {name for tree in SOURCES.values() for name in attributes_defined(tree)}
    for other in OTHER_OBJECTS:
        common |= set(dir(other))
    used = {
        node.attr
        for path, tree in SOURCES.items()
        if path.parent.name == "fem" or path.match("analysis/quadrature.py")
        for node in nodes(tree, ast.Attribute)
    }
    only_theirs = (used & theirs) - common
    assert {"cell_set", "get_point_dict", "point_set"} < only_theirs
    assert only_theirs - guarded_attributes() == set()


@pytest.mark.parametrize(
    "name",
    [
        "firedrake:DistributedMeshOverlapType",
        "firedrake.functionspaceimpl:FunctionSpace.make_dat",
        "firedrake.mesh:AbstractMeshTopology.comm",
        "firedrake.tsfc_interface:KernelInfo.kernel",
        "pyop2.op2:INC",
        "pyop2.types.dat:AbstractDat.data_wo",
        "pyop2.types.dataset:DataSet.lgmap",
        "pyop2.types.map:Map.arity",
        "pyop2.types.set:Set.__pow__",
        "finat.quadrature:make_quadrature",
        "FIAT.functional:Functional.get_point_dict",
    ],
)
def test_the_refusal_names_what_was_deleted(monkeypatch, name):
    owner, attribute = re.fullmatch(r"(.*)[.:](\w+)", name).groups()
    monkeypatch.delattr(pkgutil.resolve_name(owner), attribute)
    with pytest.raises(FiredrakeMissingError, match=rf"has no \S+\.{attribute}\b.*make setup"):
        installation.require_usable(np.float64)


# Firedrake needs these itself, so each goes only once Firedrake has been imported.
DELETIONS = {
    "pyop2.op2": "del sys.modules['pyop2'].op2; sys.modules['pyop2.op2'] = None",
    "node_set": """
from firedrake.functionspaceimpl import FunctionSpace
construct = FunctionSpace.__init__
def construct_and_delete(space, *arguments, **options):
    construct(space, *arguments, **options)
    del space.node_set
FunctionSpace.__init__ = construct_and_delete
""",
}


@pytest.mark.parametrize("name", DELETIONS)
def test_the_command_names_what_is_missing_and_shows_no_traceback(name):
    source = f"""
import sys
from dendrite_verify.cli import main
from dendrite_verify.solver.system.runtime import start_firedrake
start_firedrake()
{DELETIONS[name]}
sys.exit(main(["simulate", {saved(small())!r}, "--out", "out"]))
"""
    done = python(source)
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    assert re.search(rf"Firedrake \S+ has no \S*{name}.*make setup", done.stderr)


def test_a_module_that_is_needed_before_the_check_is_named_too():
    source = """
import sys, firedrake
sys.modules["pyop2.configuration"] = None
from dendrite_verify.cli import main
sys.exit(main(["simulate", "smooth_2d", "--out", "out"]))
"""
    done = python(source)
    assert done.returncode == 1 and "Traceback" not in done.stderr, done.stderr
    assert "has no pyop2.configuration" in done.stderr
