"""Fast assembly of a form that is assembled at every step.

Firedrake's matrix assembly searches the sparsity pattern for every entry of every cell, which costs
more than the integrals. Here Firedrake's own compiled kernel fills an array of element matrices,
and PETSc's coordinate (COO) interface adds them into places that it looks up only once.
"""

import weakref
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import firedrake as fd
import numpy as np
import ufl
from firedrake.assemble import get_assembler
from firedrake.petsc import PETSc
from firedrake.tsfc_interface import compile_form, extract_firedrake_constants
from pyop2 import op2

FunctionSpace = Any  # of Firedrake
_LoopArgument = Any  # of PyOP2: an array, with how a kernel reaches it


def repeated(form: ufl.Form) -> Callable[..., fd.Cofunction]:
    """Prepare Firedrake's own `assemble` for a form, so that it is not analysed at every call.

    Unlike the classes below, this takes integrals over the boundary too.

    Args:
        form: A linear form, or a functional.

    Returns:
        A function that assembles it with the present values of its coefficients.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> assemble = repeated(unit_square_space().test * fd.ds)
        >>> round(float(assemble().dat.data_ro.sum()), 9)
        4.0
    """
    return get_assembler(form).assemble


class _Context:
    """An empty object, to be given the one method that PETSc will look for."""


def weak_context(owner: object, method: str) -> object:
    """Make the context of a PETSc object of type "python", without keeping its owner alive.

    If PETSc held the owner, the owner's own matrices would be dropped while PETSc frees its
    garbage. In parallel, what is dropped at that time is never freed.

    Args:
        owner: The object that does the work. The caller must keep a reference to it.
        method: The name of the method that PETSc calls, such as "mult" or "apply".

    Returns:
        An object with that method alone, which passes each call on to the owner.

    Example:
        >>> class Doubling:
        ...     def apply(self, x):
        ...         return 2 * x
        >>> owner = Doubling()
        >>> weak_context(owner, "apply").apply(3)
        6
    """
    context = _Context()
    unbound_method = getattr(type(owner), method)
    setattr(context, method, partial(unbound_method, weakref.proxy(owner)))
    return context


def diagonal_of(matrix: PETSc.Mat) -> np.ndarray:
    """Copy a matrix's diagonal, leaving no PETSc vector behind.

    In parallel PETSc frees a vector only when it is told to, and this is called at every step.

    Args:
        matrix: An assembled matrix.

    Returns:
        The diagonal entries of the rows that this rank owns.

    Example:
        >>> matrix = PETSc.Mat().createAIJ(1, csr=([0, 1], [0], [3.0]), comm=PETSc.COMM_SELF)
        >>> diagonal_of(matrix).tolist()
        [3.0]
    """
    vector = matrix.getDiagonal()
    values = vector.array_r.copy()
    vector.destroy()
    return values


class IntegralAssembler:
    """Assembles a number. In parallel, Firedrake's own sum leaks memory at every call.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> u = fd.Function(space.V).assign(3)
        >>> round(IntegralAssembler(space.form(0, u * u)).assemble(), 9)
        9.0
    """

    def __init__(self, form: ufl.Form) -> None:
        """Compile the form.

        Args:
            form: An integral over the cells, with no test function.
        """
        mesh = form.ufl_domain()
        self._comm = mesh.comm
        self._by_cell = op2.Dat(mesh.cell_set, dtype=float)
        self._loop = _cell_loop(form, self._by_cell(op2.INC))

    def assemble(self) -> float:
        """Integrate over the whole mesh. All ranks must call this together."""
        self._by_cell.zero()
        self._loop()
        return self._comm.allreduce(float(self._by_cell.data_ro.sum()))


class VectorAssembler:
    """Assembles a vector, without Firedrake's checks, which outweigh the work on a small mesh.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> vector = VectorAssembler(space.form(0, space.test), space.V).assemble()
        >>> np.allclose(vector, space.node_integrals)
        True
    """

    def __init__(self, form: ufl.Form, V: FunctionSpace) -> None:
        """Compile the form.

        Args:
            form: An integral over the cells, linear in a test function.
            V: The space of that test function.
        """
        self._entries = V.make_dat()
        self._loop = _cell_loop(form, self._entries(op2.INC, V.cell_node_map()))

    def assemble(self) -> np.ndarray:
        """Return a value for each owned node, in an array that the next call overwrites."""
        self._entries.zero()
        self._loop()
        return self._entries.data_ro


class Sparsity:
    """What all matrices on a space share: their pattern, and room for the element matrices.

    Attributes:
        V: The space.
        global_nodes: The number over all ranks of each of this rank's nodes, the halo included.
        elements: A [cell, row, column] work array.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> Sparsity(unit_square_space().V).pattern.size
        (9, 9)
    """

    def __init__(self, V: FunctionSpace) -> None:
        """Allocate the element matrices.

        Args:
            V: The space of the test and the trial functions.
        """
        self.V = V
        self.global_nodes: np.ndarray = V.dof_dset.lgmap.indices
        nodes_per_cell = V.cell_node_map().arity
        # PyOP2 writes "an array of this shape for each cell" as a power of the set of cells.
        self.elements = op2.Dat(V.mesh().cell_set ** (nodes_per_cell, nodes_per_cell), dtype=float)

    @cached_property
    def pattern(self) -> PETSc.Mat:
        """A zero matrix that knows where each entry of `elements` is to be added."""
        cell_nodes = self.global_nodes[self.V.cell_node_map().values]
        nodes_per_cell = cell_nodes.shape[1]
        rows = np.repeat(cell_nodes, nodes_per_cell, axis=1).ravel()
        columns = np.tile(cell_nodes, nodes_per_cell).ravel()
        layout = self.V.node_set.size, PETSc.DETERMINE
        matrix = PETSc.Mat().create(self.V.comm)
        matrix.setSizes((layout, layout))
        matrix.setType("aij")
        matrix.setPreallocationCOO(rows, columns)
        matrix.assemble()
        return matrix


class MatrixAssembler:
    """Assembles a PETSc matrix.

    Attributes:
        matrix: The matrix, which each `assemble` overwrites.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> laplacian = space.form(0, fd.dot(fd.grad(space.trial), fd.grad(space.test)))
        >>> matrix = MatrixAssembler(laplacian, space.sparsity).assemble()
        >>> round(float(diagonal_of(matrix).max()), 9)
        4.0
    """

    def __init__(self, form: ufl.Form, sparsity: Sparsity, fixed: np.ndarray | None = None) -> None:
        """Compile the form.

        Args:
            form: An integral over the cells, bilinear in a test and a trial function.
            sparsity: That of their space.
            fixed: True at each node, the halo included, whose row and column are to be zero but
                for the diagonal.
        """
        self.matrix = sparsity.pattern.duplicate()
        self._elements = sparsity.elements
        self._loop = _cell_loop(form, self._elements(op2.INC))
        self._zeroed_entries = np.empty(0, dtype=int)
        if fixed is not None:
            is_fixed = fixed[sparsity.V.cell_node_map().values]
            in_fixed_row_or_column = is_fixed[:, :, None] | is_fixed[:, None, :]
            off_diagonal = ~np.eye(is_fixed.shape[1], dtype=bool)
            self._zeroed_entries = np.flatnonzero(in_fixed_row_or_column & off_diagonal)

    def assemble(self) -> PETSc.Mat:
        """Fill `matrix` from the present values of the form's coefficients, and return it."""
        self._elements.zero()
        self._loop()
        entries = self._elements.data.reshape(-1)
        entries[self._zeroed_entries] = 0
        self.matrix.setValuesCOO(entries, PETSc.InsertMode.INSERT_VALUES)
        return self.matrix


class Action:
    """Multiplies by a form's matrix without assembling it, as the context of a "python" Mat.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space()
        >>> mass = Action(space.form(0, space.trial * space.test), space.V, np.empty(0, int))
        >>> ones, product = space.mass.createVecs()
        >>> ones.set(1.0)
        >>> mass.mult(None, ones, product)
        >>> np.allclose(product.array_r, space.node_integrals)
        True
    """

    def __init__(self, form: ufl.Form, V: FunctionSpace, fixed: np.ndarray) -> None:
        """Compile the form's action.

        Args:
            form: An integral over the cells, bilinear in a test and a trial function.
            V: Their space.
            fixed: The numbers of the owned nodes at which the product is set to 0.
        """
        self._vector = fd.Function(V)
        self._fixed = fixed
        self._product = VectorAssembler(fd.action(form, self._vector), V)

    def mult(self, _: PETSc.Mat, vector: PETSc.Vec, product: PETSc.Vec) -> None:
        """Multiply a vector by the matrix.

        Args:
            _: The Mat, which PETSc passes.
            vector: The vector, which must be 0 at the fixed nodes.
            product: Receives the product.
        """
        self._vector.dat.data_wo[:] = vector.array_r
        product.array[:] = self._product.assemble()
        product.array[self._fixed] = 0


def _cell_loop(form: ufl.Form, output: _LoopArgument) -> Callable[[], None]:
    """Make a loop of the form's compiled kernel over the cells, which adds to `output`."""
    mesh = form.ufl_domain()
    # A form of cell integrals on one space compiles to exactly one kernel.
    (indexed_kernel,) = compile_form(form, "form")
    compiled = indexed_kernel.kinfo
    functions = [mesh.coordinates]
    functions += [form.coefficients()[number] for number, _ in compiled.coefficient_numbers]
    return op2.LegacyParloop(
        compiled.kernel,
        mesh.cell_set,
        output,
        *(function.dat(op2.READ, function.cell_node_map()) for function in functions),
        *(constant.dat(op2.READ) for constant in extract_firedrake_constants(form)),
    )
