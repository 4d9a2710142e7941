"""A simulation that hands out its state for a checkpoint, and can start from a stored one."""

from collections.abc import Mapping
from typing import Self

from mpi4py import MPI

from ..cases.case import Case
from ..mesh.snapshot import Snapshot
from ..stability.summary import StateSummary
from .adaptivity import TargetLevels, targets_for_step
from .discretisation import Discretisation
from .refined_mesh import refined_mesh
from .rollback import RemeshTotals
from .simulation import Simulation
from .space import box_mesh, mesh_from_cells


class StorableSimulation(Simulation):
    """A `Simulation` with what a run on disk needs, which is kept out of the public class.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [2, 2]})
        >>> run = StorableSimulation(case)
        >>> first = run.measure()
        >>> run.step()
        >>> state, row = run.snapshot(), run.measure()
        >>> StorableSimulation.restored(case, state, row, first, MPI.COMM_SELF).steps_taken
        1
    """

    @classmethod
    def restored(
        cls,
        case: Case,
        snapshot: Snapshot,
        row: Mapping[str, float],
        first: Mapping[str, float],
        comm: MPI.Comm,
    ) -> Self:
        """Continue a run from a stored state, on that state's mesh, as `--resume` does.

        Args:
            case: The run's case.
            snapshot: The stored mesh and fields.
            row: The stored state's row of the history.
            first: The history's first row, which sets the limits of the divergence check.
            comm: The ranks that share the mesh.

        Returns:
            The simulation at the stored step.
        """
        # `__init__` is skipped, since it would build a mesh for the initial data.
        self = cls.__new__(cls)
        self._accept_case(case, comm)
        self._discretisation = _on_stored_mesh(
            case, snapshot, int(row["step"]), first["time"], comm
        )
        self._discretisation.remesh_totals = RemeshTotals.from_row(row)
        self._begin(StateSummary.from_row(first))
        return self

    @classmethod
    def branched(
        cls, case: Case, earlier: Case, snapshot: Snapshot, row: Mapping[str, float], comm: MPI.Comm
    ) -> Self:
        """Start a new run from a state of another, at that state's time, as `--from` does.

        Args:
            case: The new run's case.
            earlier: The case of the run that stored the state. It has the same box.
            snapshot: The stored mesh and fields.
            row: The stored state's row of the history.
            comm: The ranks that share the mesh.

        Returns:
            The simulation, with the fields interpolated if its mesh or its element differs.
        """
        self = cls.__new__(cls)
        self._accept_case(case, comm)
        step, start_time = case.time.place(row["time"])
        if earlier.domain == case.domain:
            self._discretisation = _on_stored_mesh(case, snapshot, step, start_time, comm)
        else:
            self._discretisation = _on_new_mesh(case, snapshot, step, start_time, comm)
            self._discretisation.conserve_lithium(StateSummary.from_row(row))
        if earlier.model != case.model or earlier.domain != case.domain:
            self._stepper.solve_potential()
        self._begin(self._discretisation.summary())
        return self

    def snapshot(self) -> Snapshot:
        """Gather the whole mesh and its fields on every rank."""
        return self._discretisation.snapshot()


def _on_stored_mesh(
    case: Case, source: Snapshot, step: int, start_time: float, comm: MPI.Comm
) -> Discretisation:
    mesh = mesh_from_cells(source.points, source.vertices, comm)
    discretisation = Discretisation(case, mesh, comm, start_time)
    discretisation.load(source, step)
    return discretisation


def _on_new_mesh(
    case: Case, source: Snapshot, step: int, start_time: float, comm: MPI.Comm
) -> Discretisation:
    """Interpolate stored fields onto a mesh that the case allows and that is fine enough for them.

    An adaptive mesh may take several rounds, each of which shows better where to refine the next.
    """
    domain = case.domain
    targets: list[TargetLevels] = []
    latest = source
    for _ in range(domain.levels + 1):
        if domain.levels:
            targets.append(targets_for_step(domain, before=latest, after=latest))
            mesh = refined_mesh(domain, TargetLevels.joined(targets), comm)
        else:
            mesh = box_mesh(domain, comm)
        discretisation = Discretisation(case, mesh, comm, start_time)
        discretisation.load(source, step)
        if not discretisation.needs_refinement():
            break
        latest = discretisation.snapshot()
    return discretisation
