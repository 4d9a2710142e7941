"""A preconditioner for P2: Gauss–Seidel sweeps around a solve with P1 on the same mesh."""

import numpy as np
from firedrake.petsc import PETSc

from .space import Space

_SOR = PETSc.Mat.SORType
_FORWARD_SWEEP_FROM_ZERO = _SOR.LOCAL_FORWARD_SWEEP | _SOR.ZERO_INITIAL_GUESS


def prolongation(space: Space, fixed: np.ndarray | None) -> PETSc.Mat:
    """Build the matrix P that takes a P1 function's values at the vertices to all nodes of P2.

    Args:
        space: A P2 space.
        fixed: True at each node, the halo included, where the unknown keeps its value. A fixed
            vertex gives nothing to the midpoints, so it is decoupled on the coarse level too.

    Returns:
        P, with a row for each node and a column for each vertex.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> prolongation(unit_square_space(degree=2), fixed=None).size
        (25, 9)
    """
    owned = len(space.points)
    # Each node is the mean of two parents: a midpoint of its edge's ends, a vertex of itself twice.
    parents_in_cell = [(vertex, vertex) for vertex in range(space.dimension + 1)] + space.edges
    parents = np.empty((len(space.points_with_halo), 2), dtype=int)
    parents[space.cells] = space.cells[:, parents_in_cell]
    parents = parents[:owned]
    is_vertex = parents[:, 0] == parents[:, 1]
    weights = np.full((owned, 2), 0.5)
    if fixed is not None:
        weights[fixed[parents] & ~is_vertex[:, None]] = 0

    global_nodes = space.sparsity.global_nodes
    is_vertex_on_all_ranks = np.concatenate(space.comm.allgather(is_vertex))
    vertex_numbers = np.cumsum(is_vertex_on_all_ranks, dtype=PETSc.IntType) - 1
    rows = np.repeat(global_nodes[:owned], 2)
    columns = vertex_numbers[global_nodes[parents]].ravel()

    matrix = PETSc.Mat().create(space.comm)
    matrix.setSizes(((owned, PETSc.DETERMINE), (int(is_vertex.sum()), PETSc.DETERMINE)))
    matrix.setType("aij")
    matrix.setPreallocationCOO(rows, columns)
    matrix.setValuesCOO(weights.ravel())
    return matrix


class TwoLevel:
    """One cycle of the two-level method, as the context of a PETSc PC of type "python".

    The sweeps take the present matrix A, and the coarse level the product PᵀAP of an earlier one.
    The cycle is symmetric however far the two have moved apart, and on one rank it is sure to be
    positive definite.

    Attributes:
        coarse: The preconditioner of the coarse level, whose kind the caller sets.

    Example:
        >>> from dendrite_verify.solver.fem.space import unit_square_space
        >>> space = unit_square_space(degree=2)
        >>> cycle = TwoLevel(space.mass, prolongation(space, fixed=None))
        >>> cycle.coarse.setType("lu")
        >>> result, residual = space.mass.createVecs()
        >>> residual.set(1.0)
        >>> cycle.apply(None, residual, result)
        >>> residual.dot(result) > 0
        True
    """

    def __init__(self, matrix: PETSc.Mat, prolongation: PETSc.Mat) -> None:
        """Form the coarse matrix.

        Args:
            matrix: A, which is symmetric and already assembled.
            prolongation: P, from the coarse level to the fine one.
        """
        self._matrix = matrix
        self._prolongation = prolongation
        self._coarse_matrix = matrix.ptap(prolongation)
        self._coarse_matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        self._coarse_matrix.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        self.coarse = PETSc.PC().create(matrix.comm)
        self.coarse.setOperators(self._coarse_matrix)
        self._defect = matrix.createVecLeft()
        self._coarse_defect, self._coarse_correction = self._coarse_matrix.createVecs()

    def rebuild(self) -> None:
        """Form PᵀAP again, from the present A."""
        self._matrix.ptap(self._prolongation, result=self._coarse_matrix)
        self.coarse.setOperators(self._coarse_matrix)

    def apply(self, _: PETSc.PC, residual: PETSc.Vec, result: PETSc.Vec) -> None:
        """Approximate A⁻¹r by a forward sweep, a coarse correction and a backward sweep.

        Args:
            _: The PC, which PETSc passes.
            residual: r.
            result: Receives the approximation.
        """
        matrix, defect = self._matrix, self._defect
        matrix.SOR(residual, result, sortype=_FORWARD_SWEEP_FROM_ZERO)
        matrix.mult(result, defect)
        defect.aypx(-1, residual)  # defect = residual − A·result
        self._prolongation.multTranspose(defect, self._coarse_defect)
        self.coarse.apply(self._coarse_defect, self._coarse_correction)
        self._prolongation.multAdd(self._coarse_correction, result, result)
        matrix.SOR(residual, result, sortype=_SOR.LOCAL_BACKWARD_SWEEP)
