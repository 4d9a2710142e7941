"""Repeated assembly of one form.

Firedrake's matrix assembly searches the sparsity pattern for every entry of every cell, which costs
more than the integrals. Here Firedrake's own compiled kernel fills an array of element matrices,
and PETSc's COO interface adds them up along a path that it finds once.
"""

import weakref
from collections.abc import Callable
from functools import cached_property, partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from firedrake import Function, action
from firedrake.assemble import get_assembler
from firedrake.petsc import PETSc
from firedrake.tsfc_interface import compile_form, extract_firedrake_constants
from pyop2 import op2


def repeated(form: Any) -> Callable[..., Any]:
    """Firedrake's `assemble` for one 0-form or 1-form, without analysing it at every call."""
    return get_assembler(form).assemble


def _cell_loop(form: Any, output: Any) -> Callable[[], None]:
    """A loop of the form's compiled kernel over the cells, which adds to the `output` argument."""
    mesh = form.ufl_domain()
    ((_, compiled),) = compile_form(form, "form")
    functions = [mesh.coordinates]
    functions += [form.coefficients()[number] for number, _ in compiled.coefficient_numbers]
    return op2.LegacyParloop(
        compiled.kernel,
        mesh.cell_set,
        output,
        *(function.dat(op2.READ, function.cell_node_map()) for function in functions),
        *(constant.dat(op2.READ) for constant in extract_firedrake_constants(form)),
    )


def context(owner: object, method: str) -> SimpleNamespace:
    """For a PETSc object of type "python": one method of an `owner` that must be kept elsewhere.

    In parallel, what is dropped while PETSc frees its garbage is never freed.
    """
    return SimpleNamespace(**{method: partial(getattr(type(owner), method), weakref.proxy(owner))})


def diagonal_of(matrix: Any) -> np.ndarray:
    """In parallel PETSc frees a vector only when told to, and this is called at every step."""
    vector = matrix.getDiagonal()
    values = vector.array_r.copy()
    vector.destroy()
    return values


class IntegralAssembler:
    """A cell integral's value. In parallel, Firedrake's own sum leaks memory at every call."""

    def __init__(self, form: Any) -> None:
        mesh = form.ufl_domain()
        self._comm, self._by_cell = mesh.comm, op2.Dat(mesh.cell_set, dtype=float)
        self._loop = _cell_loop(form, self._by_cell(op2.INC))

    def assemble(self) -> float:
        self._by_cell.zero()
        self._loop()
        return self._comm.allreduce(float(self._by_cell.data_ro.sum()))


class VectorAssembler:
    """A linear cell integral, without the checks that cost more than the work on a small mesh."""

    def __init__(self, form: Any, V: Any) -> None:
        self._entries = V.make_dat()
        self._loop = _cell_loop(form, self._entries(op2.INC, V.cell_node_map()))

    def assemble(self) -> np.ndarray:
        """A value for each owned node, valid until the next call."""
        self._entries.zero()
        self._loop()
        return self._entries.data_ro


class Sparsity:
    """What all matrices on a space share: the pattern, and room for the element matrices."""

    def __init__(self, V: Any) -> None:
        self.V = V
        self.global_nodes: np.ndarray = V.dof_dset.lgmap.indices
        size = V.cell_node_map().arity
        self.elements = op2.Dat(V.mesh().cell_set ** (size, size), dtype=float)

    @cached_property
    def pattern(self) -> Any:
        nodes = self.global_nodes[self.V.cell_node_map().values]
        size = nodes.shape[1]
        layout = self.V.node_set.size, PETSc.DETERMINE
        matrix = PETSc.Mat().create(self.V.comm)
        matrix.setSizes((layout, layout))
        matrix.setType("aij")
        matrix.setPreallocationCOO(
            np.repeat(nodes, size, axis=1).ravel(), np.tile(nodes, size).ravel()
        )
        matrix.assemble()
        return matrix


class MatrixAssembler:
    """A bilinear cell integral as a PETSc matrix. `fixed` nodes are decoupled from the others."""

    def __init__(self, form: Any, sparsity: Sparsity, fixed: np.ndarray | None = None) -> None:
        self.matrix = sparsity.pattern.duplicate()
        self._elements = sparsity.elements
        self._loop = _cell_loop(form, self._elements(op2.INC))
        self._decoupled = np.empty(0, dtype=int)
        if fixed is not None:
            held = fixed[sparsity.V.cell_node_map().values]
            off_diagonal = ~np.eye(held.shape[1], dtype=bool)
            self._decoupled = np.flatnonzero((held[:, :, None] | held[:, None, :]) & off_diagonal)

    def assemble(self) -> Any:
        self._elements.zero()
        self._loop()
        entries = self._elements.data.reshape(-1)
        entries[self._decoupled] = 0
        self.matrix.setValuesCOO(entries, PETSc.InsertMode.INSERT_VALUES)
        return self.matrix


class Action:
    """A bilinear cell integral times a vector, with no matrix: the context of a "python" Mat."""

    def __init__(self, form: Any, V: Any, fixed: np.ndarray) -> None:
        """The product is 0 at the owned nodes listed in `fixed`, where the vector must be too."""
        self._vector, self._fixed = Function(V), fixed
        self._product = VectorAssembler(action(form, self._vector), V)

    def mult(self, _: Any, vector: Any, product: Any) -> None:
        self._vector.dat.data_wo[:] = vector.array_r
        product.array[:] = self._product.assemble()
        product.array[self._fixed] = 0
