"""A preconditioner for P2: Gauss–Seidel sweeps around a solve with P1 on the same mesh."""

from typing import Any

import numpy as np
from firedrake.petsc import PETSc

from .space import Space

_SWEEP = PETSc.Mat.SORType


def prolongation(space: Space, fixed: np.ndarray | None) -> Any:
    """From a linear function's values at the vertices to all nodes. `fixed` ones stay apart."""
    owned, corners = len(space.points), space.dimension + 1
    # [node, 2]: the ends of a midpoint's edge, and a vertex twice.
    parents = np.empty((len(space.points_with_halo), 2), dtype=int)
    parents[space.cells] = space.cells[:, [(v, v) for v in range(corners)] + space.edges]
    parents, nodes = parents[:owned], space.sparsity.global_nodes
    is_vertex = parents[:, 0] == parents[:, 1]
    weights = np.full((owned, 2), 0.5)
    if fixed is not None:
        weights[fixed[parents] & ~is_vertex[:, None]] = 0
    numbers = np.cumsum(np.concatenate(space.comm.allgather(is_vertex)), dtype=PETSc.IntType) - 1
    matrix = PETSc.Mat().create(space.comm)
    matrix.setSizes(((owned, PETSc.DETERMINE), (int(is_vertex.sum()), PETSc.DETERMINE)))
    matrix.setType("aij")
    matrix.setPreallocationCOO(np.repeat(nodes[:owned], 2), numbers[nodes[parents]].ravel())
    matrix.setValuesCOO(weights.ravel())
    return matrix


class TwoLevel:
    """The context of a PETSc PC of type "python".

    The sweeps take the present matrix, and `coarse` an earlier one's Galerkin product. That is
    symmetric however far the two have moved apart, and on one rank surely positive definite.
    """

    def __init__(self, matrix: Any, prolongation: Any) -> None:
        self._matrix, self._prolongation = matrix, prolongation
        self._product = matrix.ptap(prolongation)
        self._product.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        self._product.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        self.coarse = PETSc.PC().create(matrix.comm)
        self.coarse.setOperators(self._product)
        self._defect = matrix.createVecLeft()
        self._coarse_defect, self._correction = self._product.createVecs()

    def renew(self) -> None:
        self._matrix.ptap(self._prolongation, result=self._product)
        self.coarse.setOperators(self._product)

    def apply(self, _: Any, residual: Any, result: Any) -> None:
        matrix, defect = self._matrix, self._defect
        matrix.SOR(residual, result, sortype=_SWEEP.LOCAL_FORWARD_SWEEP | _SWEEP.ZERO_INITIAL_GUESS)
        matrix.mult(result, defect)
        defect.aypx(-1, residual)
        self._prolongation.multTranspose(defect, self._coarse_defect)
        self.coarse.apply(self._coarse_defect, self._correction)
        self._prolongation.multAdd(self._correction, result, result)
        matrix.SOR(residual, result, sortype=_SWEEP.LOCAL_BACKWARD_SWEEP)
