"""The present mesh of a simulation with the fields on it, and their transfer to another mesh."""

from __future__ import annotations

import gc

import firedrake as fd
from firedrake.petsc import PETSc
from mpi4py import MPI

from ..cases.case import Case
from ..mesh.snapshot import Snapshot
from ..stability.summary import StateSummary
from .adaptivity import RefinementCheck, TargetLevels
from .first_mesh import initial_targets
from .front import Front
from .refined_mesh import refined_mesh
from .rollback import LocalFields, RemeshTotals, SavedState
from .space import Space, box_mesh, mesh_from_cells
from .stepper import Stepper


class Discretisation:
    """Holds all that depends on one mesh. A change of mesh gives a new `Discretisation`.

    All ranks must call each method together.

    Attributes:
        stepper: The scheme and the fields on the mesh.
        remesh_totals: What the changes of mesh add up to so far.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2], "initial.u": "0.25"})
        >>> discretisation = Discretisation.of_initial_data(case, MPI.COMM_SELF)
        >>> discretisation.summary().u_max, discretisation.measure()["dofs"]
        (0.25, 9)
    """

    def __init__(
        self, case: Case, mesh: fd.MeshGeometry, comm: MPI.Comm, start_time: float = 0.0
    ) -> None:
        """Build the solvers on a mesh. The fields are zero until they are loaded.

        Args:
            case: The case that is run.
            mesh: A mesh of the case's box.
            comm: The ranks that share this mesh and every later one.
            start_time: The time of the run's first state, which may lie between two steps.
        """
        self._case = case
        self._comm = comm
        self._start_time = start_time
        self.remesh_totals = RemeshTotals()
        space = Space(case.domain, mesh)
        self.stepper = Stepper(case, space)
        self._refinement_check = RefinementCheck(case.domain, space) if case.domain.levels else None
        self._dofs = comm.allreduce(len(space.points))
        self._front = Front(space)

    @classmethod
    def of_initial_data(cls, case: Case, comm: MPI.Comm) -> Discretisation:
        """Interpolate a case's initial data, on a mesh refined for them if the case is adaptive.

        Args:
            case: The case that is run.
            comm: The ranks that share the mesh.

        Returns:
            The state at step 0.
        """
        if case.domain.levels:
            mesh = refined_mesh(case.domain, initial_targets(case), comm)
        else:
            mesh = box_mesh(case.domain, comm)
        discretisation = cls(case, mesh, comm)
        discretisation.stepper.start()
        return discretisation

    @property
    def time(self) -> float:
        """The time of the fields: kτ at step k, unless the run has just started between steps."""
        return max(self.stepper.step * self._case.time.step, self._start_time)

    def summary(self) -> StateSummary:
        """Compute the ranges and the integrals of u and c."""
        space, fields = self.stepper.space, self.stepper.fields
        u_min, u_max = space.extremes(fields.u)
        c_min, c_max = space.extremes(fields.c)
        u_mass, c_mass = space.integral(fields.u), space.integral(fields.c)
        return StateSummary(
            self.stepper.step, self.time, u_min, u_max, c_min, c_max, u_mass, c_mass
        )

    def measure(self) -> dict[str, float]:
        """Compute the present row of history.csv, with its columns in the file's order."""
        stepper = self.stepper
        u = stepper.fields.u.dat.data_ro_with_halos
        row: dict[str, float] = self.summary()._asdict()
        for name, function in stepper.functions.items():
            row[f"{name}_l2"] = stepper.space.l2_norm(function)
        row["dirichlet_energy"] = stepper.dirichlet_energy()
        row["tip"] = self._front.tip(u)
        row["dofs"] = self._dofs
        row.update(self.remesh_totals._asdict())
        row["reach_x"] = self._front.reach(u)
        return row

    def snapshot(self) -> Snapshot:
        """Gather the whole mesh and its fields on every rank."""
        return self.stepper.space.gather(self.stepper.state())

    def local_fields(self) -> LocalFields:
        """Copy this rank's part of the fields."""
        return LocalFields(self.stepper.space, self.stepper.state())

    def needs_refinement(self) -> bool:
        """Tell whether the mesh is too coarse for the fields. A fixed mesh never is."""
        if self._refinement_check is None:
            return False
        return self._refinement_check.needs_refinement(self.stepper.fields.u, self.stepper.fields.c)

    def load(self, snapshot: Snapshot, step: int) -> None:
        """Interpolate fields onto the present mesh.

        Args:
            snapshot: The fields, on any mesh of the same box.
            step: The step that they belong to.
        """
        self.stepper.assign(snapshot.at(self.stepper.space.points), step)

    def restored(self, state: SavedState) -> Discretisation:
        """Go back to a saved state.

        Args:
            state: An earlier state of this run.

        Returns:
            This discretisation if the state is on its mesh, and otherwise one on the state's mesh.
        """
        fields = state.fields
        if isinstance(fields, LocalFields) and fields.space is self.stepper.space:
            self.stepper.assign(fields.values, state.summary.step)
            return self
        snapshot = state.snapshot()
        earlier = self._on(mesh_from_cells(snapshot.points, snapshot.vertices, self._comm))
        earlier.load(snapshot, state.summary.step)
        earlier.remesh_totals = state.remesh_totals
        return earlier

    def remeshed(self, targets: TargetLevels, snapshot: Snapshot) -> Discretisation:
        """Carry the fields to a new mesh, keeping ∫(c + μu).

        Args:
            targets: Where the new mesh must be fine.
            snapshot: The present fields, which the caller has already gathered.

        Returns:
            The discretisation on the new mesh. This one keeps its fields, but frees its solvers.
        """
        before = self.summary()
        self.stepper.drop_solvers()
        self.collect_garbage()
        new = self._on(refined_mesh(self._case.domain, targets, self._comm))
        new.load(snapshot, before.step)
        remeshes, transfer_drift = self.remesh_totals
        new.remesh_totals = RemeshTotals(remeshes + 1, transfer_drift)
        new.conserve_lithium(before)
        return new

    def collect_garbage(self) -> None:
        """Free the meshes and the solvers that are no longer in use."""
        # Meshes sit in reference cycles, and in parallel PETSc frees nothing until it is told.
        gc.collect()
        PETSc.garbage_cleanup(self._comm)

    def conserve_lithium(self, before: StateSummary) -> None:
        """Undo the small change that interpolation has made in ∫(c + μu).

        A constant is added to c and not to u, because u has bounds to keep and c has none.

        Args:
            before: The summary of the fields before they were interpolated.
        """
        mu = self._case.model.mu
        drift = self.summary().lithium(mu) - before.lithium(mu)
        self.stepper.fields.c.dat.data[:] -= drift / self._case.domain.volume
        remeshes, transfer_drift = self.remesh_totals
        self.remesh_totals = RemeshTotals(remeshes, transfer_drift + abs(drift))

    def _on(self, mesh: fd.MeshGeometry) -> Discretisation:
        return Discretisation(self._case, mesh, self._comm, self._start_time)
