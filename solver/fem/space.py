"""Meshes of the box, and the finite element space on one."""

from __future__ import annotations

from functools import cached_property
from itertools import combinations
from typing import Any

import firedrake as fd
import numpy as np
from firedrake.mesh import plex_from_cell_list

from ..cases.sections import Domain
from ..mesh.geometry import Simplices
from ..mesh.snapshot import Snapshot, lagrange_basis
from .assembly import IntegralAssembler, MatrixAssembler, Sparsity

# No form has an interior facet integral, so ranks need not share cells.
_NO_OVERLAP = {"overlap_type": (fd.DistributedMeshOverlapType.NONE, 0)}
_FEW_RANKS = 4


def box_mesh(domain: Domain, comm: Any, periodic: bool = False) -> Any:
    """Each simplex has a path of axis-parallel edges, as the discrete maximum principle needs."""
    if periodic:
        return fd.PeriodicRectangleMesh(*domain.cells, *domain.size, direction="x", comm=comm)
    build = fd.RectangleMesh if domain.dimension == 2 else fd.BoxMesh
    # On a few ranks, slabs are as good as any partition and cost nothing to find.
    slabs = {"partitioner_type": "simple"} if comm.size <= _FEW_RANKS else {}
    return build(
        *domain.cells, *domain.size, comm=comm, distribution_parameters=_NO_OVERLAP | slabs
    )


def mesh_from_cells(points: np.ndarray, cells: np.ndarray, comm: Any) -> Any:
    """Distribute rank 0's cells, given by their vertices' rows in `points`."""
    used, renumbered = np.unique(cells, return_inverse=True)
    plex = plex_from_cell_list(points.shape[1], renumbered.reshape(cells.shape), points[used], comm)
    return fd.Mesh(plex, comm=comm, distribution_parameters=_NO_OVERLAP)


def simplices_of(mesh: Any) -> Simplices:
    """This rank's cells."""
    coordinates = mesh.coordinates
    return Simplices(coordinates.dat.data_ro_with_halos[coordinates.cell_node_map().values])


class Space:
    """Continuous P1 or P2, with the two quadrature rules that all of a scheme's forms use."""

    def __init__(self, domain: Domain, mesh: Any) -> None:
        degree, lumped = domain.degree, domain.lumped
        self.mesh, self.comm, self.degree, self.lumped = mesh, mesh.comm, degree, lumped
        self.V = fd.FunctionSpace(mesh, "CG", degree, variant="equispaced")
        self.test, self.trial = fd.TestFunction(self.V), fd.TrialFunction(self.V)
        self.cells: np.ndarray = self.V.cell_node_map().values
        self.simplices = simplices_of(mesh)
        self.dimension = self.simplices.dimension
        # A cell's edges in FIAT's order, which is that of P2's midpoints too.
        self.edges = list(combinations(range(self.dimension + 1), 2))[::-1]
        # (scheme, degree). The Gauss rule is exact for the mass matrix, which keeps the full order.
        self.gradient_rule = "default", 2 * degree
        self.mass_rule = ("KMV", 1) if lumped else self.gradient_rule
        self.sparsity = Sparsity(self.V)
        self._squares: dict[Any, IntegralAssembler] = {}

    def form(self, plain: Any, with_gradient: Any) -> Any:
        """The integral of terms without a gradient and of terms with one, each by its rule."""
        mass, gradient = (
            fd.dx(domain=self.mesh, scheme=scheme, degree=degree)
            for scheme, degree in (self.mass_rule, self.gradient_rule)
        )
        return plain * mass + with_gradient * gradient

    @cached_property
    def points_with_halo(self) -> np.ndarray:
        """[node, axis], for every node of this rank's cells."""
        nodes = self.V.finat_element.fiat_equivalent.dual_basis()
        reference = np.array([next(iter(node.get_point_dict())) for node in nodes])
        points = np.empty((self.V.node_set.total_size, self.dimension))
        # Convex combinations put a vertex exactly where the mesh has it.
        points[self.cells] = (
            lagrange_basis(self.dimension, 1, reference)[0].T @ self.simplices.corners
        )
        return points

    @property
    def points(self) -> np.ndarray:
        """[node, axis], for the nodes that this rank owns."""
        return self.points_with_halo[: self.V.node_set.size]

    def on_plane(self, axis: int, position: float) -> np.ndarray:
        """Which nodes, the halo included, have this coordinate."""
        tolerance = 1e-6 * self.simplices.radii.min(initial=1.0)
        return np.abs(self.points_with_halo[:, axis] - position) < tolerance

    @cached_property
    def mass(self) -> Any:
        """The exact mass matrix, whatever the scheme's quadrature."""
        form = self.form(0, self.trial * self.test)
        return MatrixAssembler(form, self.sparsity).assemble()

    @cached_property
    def node_integrals(self) -> np.ndarray:
        """The integral of each owned node's basis function."""
        return self.mass.getRowSum().array.copy()

    def integral(self, function: Any) -> float:
        return self.comm.allreduce(float(self.node_integrals @ function.dat.data_ro))

    def extremes(self, function: Any) -> tuple[float, float]:
        """The least and the greatest nodal value."""
        data = function.dat.data_ro
        mine = data.min(initial=np.inf), data.max(initial=-np.inf)
        lows, highs = zip(*self.comm.allgather(mine), strict=True)
        return float(min(lows)), float(max(highs))

    def l2_norm(self, function: Any) -> float:
        if (square := self._squares.get(function)) is None:
            square = self._squares[function] = IntegralAssembler(self.form(0, function * function))
        return float(np.sqrt(square.assemble()))

    def gather(self, values: dict[str, np.ndarray]) -> Snapshot:
        """Fields, given at the owned nodes, over the whole mesh, on every rank."""

        def joined(part: np.ndarray) -> np.ndarray:
            return np.concatenate(self.comm.allgather(part))

        return Snapshot(
            joined(self.points),
            joined(self.sparsity.global_nodes[self.cells]),
            {name: joined(part) for name, part in values.items()},
        )
