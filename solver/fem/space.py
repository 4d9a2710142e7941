"""Meshes of the box, and the finite element space on one."""

from __future__ import annotations

from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import firedrake as fd
import numpy as np
import ufl
from firedrake.mesh import plex_from_cell_list
from firedrake.petsc import PETSc
from mpi4py import MPI

from ..cases.sections import Domain
from ..mesh.geometry import Simplices
from ..mesh.snapshot import Snapshot, lagrange_basis
from .assembly import IntegralAssembler, MatrixAssembler, Sparsity

Integrand = Any  # an expression of UFL, or 0

# No form has an interior facet integral, so ranks need not share cells.
_NO_OVERLAP = {"overlap_type": (fd.DistributedMeshOverlapType.NONE, 0)}
# On up to so many ranks, slabs are as good as any partition and cost nothing to find.
_MAX_RANKS_FOR_SLABS = 4


class QuadratureRule(NamedTuple):
    """A rule on the reference cell, as Firedrake names it.

    Attributes:
        scheme: "default" for a Gauss rule, or "KMV", which at degree 1 is the vertex rule.
        degree: The degree of the polynomials that it integrates exactly.
    """

    scheme: str
    degree: int


def box_mesh(domain: Domain, comm: MPI.Comm, periodic: bool = False) -> fd.MeshGeometry:
    """Build the uniform base mesh of the box.

    Each simplex has a path of axis-parallel edges through its vertices, so it has no obtuse angle.
    The discrete maximum principle needs that.

    Args:
        domain: Gives the box and the number of cells along each axis.
        comm: The ranks that share the mesh.
        periodic: Whether to join the two ends in x, in two dimensions.

    Returns:
        A mesh with two triangles to a rectangle, or six tetrahedra to a brick.

    Example:
        >>> int(box_mesh(Domain(size=(1, 1), cells=(2, 2)), MPI.COMM_SELF).num_cells())
        8
    """
    if periodic:
        return fd.PeriodicRectangleMesh(*domain.cells, *domain.size, direction="x", comm=comm)
    build = fd.RectangleMesh if domain.dimension == 2 else fd.BoxMesh
    slabs = {"partitioner_type": "simple"} if comm.size <= _MAX_RANKS_FOR_SLABS else {}
    return build(
        *domain.cells, *domain.size, comm=comm, distribution_parameters=_NO_OVERLAP | slabs
    )


def mesh_from_cells(points: np.ndarray, cells: np.ndarray, comm: MPI.Comm) -> fd.MeshGeometry:
    """Build a mesh from rank 0's arrays, and distribute it.

    Args:
        points: [point, axis] coordinates. Points that are no cell's vertex are left out.
        cells: [cell, vertex] rows of `points`.
        comm: The ranks that share the mesh.

    Returns:
        The mesh, in Firedrake's own numbering.

    Example:
        >>> points = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [9.0, 9.0]])
        >>> mesh_from_cells(points, np.array([[0, 1, 2]]), MPI.COMM_SELF).num_vertices()
        3
    """
    used, renumbered = np.unique(cells, return_inverse=True)
    plex = plex_from_cell_list(points.shape[1], renumbered.reshape(cells.shape), points[used], comm)
    return fd.Mesh(plex, comm=comm, distribution_parameters=_NO_OVERLAP)


def simplices_of(mesh: fd.MeshGeometry) -> Simplices:
    """Read a mesh's geometry into plain arrays.

    Args:
        mesh: A simplicial mesh.

    Returns:
        This rank's cells, in the mesh's order.

    Example:
        >>> simplices_of(unit_square_space().mesh).corners.shape
        (8, 3, 2)
    """
    coordinates = mesh.coordinates
    return Simplices(coordinates.dat.data_ro_with_halos[coordinates.cell_node_map().values])


class Space:
    """Continuous P1 or P2, with the two quadrature rules that all of a scheme's forms use.

    In parallel a rank numbers the nodes that it owns first. Its halo follows: the other nodes of
    its cells. All ranks must together call whatever concerns the whole mesh.

    Attributes:
        mesh: The mesh.
        comm: The ranks that share it.
        dimension: 2 or 3.
        degree: 1 or 2.
        lumped: Whether the terms without a gradient are integrated at the vertices.
        V: Firedrake's function space.
        test: Its test function.
        trial: Its trial function.
        cells: [cell, node] node numbers: a cell's vertices, then for P2 its edges' midpoints.
        edges: The two vertices of each edge of a cell, in the order of those midpoints.
        simplices: The geometry of this rank's cells.
        gradient_rule: The rule for the terms with a gradient.
        mass_rule: The rule for the terms without one.
        sparsity: What the matrices on this space share.

    Example:
        >>> domain = Domain(size=(1, 1), cells=(2, 2))
        >>> space = Space(domain, box_mesh(domain, MPI.COMM_SELF))
        >>> x = fd.Function(space.V)
        >>> x.dat.data[:] = space.points[:, 0]
        >>> round(space.integral(x), 9), int(space.on_plane(0, 1.0).sum())
        (0.5, 3)
    """

    def __init__(self, domain: Domain, mesh: fd.MeshGeometry) -> None:
        """Build the space.

        Args:
            domain: Gives the degree, and whether the mass is lumped.
            mesh: The base mesh of the box, or a refinement of it.
        """
        self.mesh = mesh
        self.comm = mesh.comm
        self.degree = domain.degree
        self.lumped = domain.lumped
        self.V = fd.FunctionSpace(mesh, "CG", self.degree, variant="equispaced")
        self.test = fd.TestFunction(self.V)
        self.trial = fd.TrialFunction(self.V)
        self.cells: np.ndarray = self.V.cell_node_map().values
        self.simplices = simplices_of(mesh)
        self.dimension = self.simplices.dimension
        # FIAT numbers a cell's edges in the reverse of the lexicographic order.
        self.edges = list(combinations(range(self.dimension + 1), 2))[::-1]
        # This Gauss rule is exact for the mass matrix, which keeps the element's full order.
        self.gradient_rule = QuadratureRule("default", 2 * self.degree)
        self.mass_rule = QuadratureRule("KMV", 1) if self.lumped else self.gradient_rule
        self.sparsity = Sparsity(self.V)
        self._squared_norms: dict[fd.Function, IntegralAssembler] = {}

    def form(self, plain: Integrand, with_gradient: Integrand) -> ufl.Form:
        """Integrate two groups of terms over the box, each by its own rule.

        Args:
            plain: The terms without a gradient, which lumping integrates at the vertices.
            with_gradient: The terms with a gradient, and any others that must not be lumped.

        Returns:
            The sum of the two integrals.
        """
        return plain * self._dx(self.mass_rule) + with_gradient * self._dx(self.gradient_rule)

    @cached_property
    def points_with_halo(self) -> np.ndarray:
        """The [node, axis] coordinates of every node of this rank's cells."""
        reference_points = []
        for functional in self.V.finat_element.fiat_equivalent.dual_basis():
            # Each degree of freedom of a Lagrange element is the value at a single point.
            (point,) = functional.get_point_dict()
            reference_points.append(point)
        barycentric = lagrange_basis(self.dimension, 1, np.array(reference_points))[0].T
        points = np.empty((self.V.node_set.total_size, self.dimension))
        # Each node is a convex combination of its cell's corners.
        points[self.cells] = barycentric @ self.simplices.corners
        return points

    @property
    def points(self) -> np.ndarray:
        """The [node, axis] coordinates of the nodes that this rank owns."""
        return self.points_with_halo[: self.V.node_set.size]

    def on_plane(self, axis: int, position: float) -> np.ndarray:
        """Find the nodes on a plane, such as a face of the box.

        Args:
            axis: The axis to which the plane is normal: 0 for x.
            position: The plane's coordinate on that axis.

        Returns:
            True at each node, the halo included, that is on the plane up to round-off.
        """
        tolerance = 1e-6 * self.simplices.radii.min(initial=1.0)
        return np.abs(self.points_with_halo[:, axis] - position) < tolerance

    @cached_property
    def mass(self) -> PETSc.Mat:
        """The exact mass matrix, even if the scheme lumps its own."""
        form = self.form(0, self.trial * self.test)
        return MatrixAssembler(form, self.sparsity).assemble()

    @cached_property
    def node_integrals(self) -> np.ndarray:
        """The integral of each owned node's basis function."""
        return self.mass.getRowSum().array.copy()

    def integral(self, function: fd.Function) -> float:
        """Integrate a function exactly.

        Args:
            function: A function f in this space.

        Returns:
            ∫f over the whole box.
        """
        return self.comm.allreduce(float(self.node_integrals @ function.dat.data_ro))

    def extremes(self, function: fd.Function) -> tuple[float, float]:
        """Find the range of a function's nodal values.

        Args:
            function: A function in this space.

        Returns:
            The least and the greatest over all ranks.
        """
        values = function.dat.data_ro
        local = values.min(initial=np.inf), values.max(initial=-np.inf)
        lows, highs = zip(*self.comm.allgather(local), strict=True)
        return float(min(lows)), float(max(highs))

    def l2_norm(self, function: fd.Function) -> float:
        """Compute a function's exact L² norm.

        Args:
            function: A function f in this space. Its compiled form is kept for the next call.

        Returns:
            (∫f²)^½ over the whole box.
        """
        if function not in self._squared_norms:
            self._squared_norms[function] = IntegralAssembler(self.form(0, function * function))
        return float(np.sqrt(self._squared_norms[function].assemble()))

    def gather(self, values: dict[str, np.ndarray]) -> Snapshot:
        """Collect the parts of the mesh and of some fields from all ranks.

        Args:
            values: Each field's values at the nodes that this rank owns, by the field's name.

        Returns:
            The whole mesh with those fields, on every rank.
        """

        def joined(part: np.ndarray) -> np.ndarray:
            return np.concatenate(self.comm.allgather(part))

        return Snapshot(
            joined(self.points),
            joined(self.sparsity.global_nodes[self.cells]),
            {name: joined(part) for name, part in values.items()},
        )

    def _dx(self, rule: QuadratureRule) -> ufl.Measure:
        return fd.dx(domain=self.mesh, scheme=rule.scheme, degree=rule.degree)


def unit_square_space(degree: int = 1) -> Space:
    """Build the small space that the examples in this folder use.

    Args:
        degree: 1 for lumped P1, or 2.

    Returns:
        The space on a 2 × 2 mesh of the unit square, on this rank alone.

    Example:
        >>> len(unit_square_space().points), len(unit_square_space(degree=2).points)
        (9, 25)
    """
    domain = Domain(size=(1, 1), cells=(2, 2), degree=degree)
    return Space(domain, box_mesh(domain, MPI.COMM_SELF))
