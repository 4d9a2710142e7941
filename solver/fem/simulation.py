"""A case in motion: the stepper, the mesh that follows it, and what is measured each step."""

import gc
import warnings
from typing import Any, Self

import firedrake as fd
import numpy as np
from firedrake.petsc import PETSc

from ..cases.case import Case
from ..errors import BreakdownError, ResolutionWarning
from ..snapshot import Snapshot
from . import adaptivity
from .space import Space, box_mesh, mesh_from_cells
from .stepper import Stepper

# A mesh that is never outgrown is still rebuilt this often, so that it also coarsens.
_COARSEN_EVERY = 500
# Node spacing, in interface widths, beyond which the lattice shapes the front.
_RESOLVED = 1.25


class Simulation:
    """Steps a case in time. `u`, `c` and `phi` are Firedrake Functions.

    On an adaptive mesh they are new objects after a remesh, so read them again after each step.
    """

    def __init__(self, case: Case, *, comm: Any = None) -> None:
        self._open(case, comm)
        if case.domain.levels:
            self._use(
                adaptivity.refined_mesh(case.domain, adaptivity.initial_demand(case), self._comm)
            )
        else:
            self._use(box_mesh(case.domain, self._comm))
        self._stepper.start()

    @property
    def case(self) -> Case:
        return self._case

    @property
    def u(self) -> Any:
        return self._stepper.fields.u

    @property
    def c(self) -> Any:
        return self._stepper.fields.c

    @property
    def phi(self) -> Any:
        return self._stepper.fields.phi

    @property
    def steps_taken(self) -> int:
        return self._stepper.step

    @property
    def time(self) -> float:
        return self.steps_taken * self.case.time.step

    @property
    def finished(self) -> bool:
        return self.steps_taken >= self.case.time.steps

    def step(self) -> None:
        """Advance by τ. A step that outgrows the mesh is taken again on a better one."""
        if self._watch is None:
            self._stepper.advance()
            return
        demands: list[adaptivity.Demand] = []
        due = (self.steps_taken + 1) % _COARSEN_EVERY == 0
        # Each try refines by at least a level, or follows the front further.
        for _ in range(2 * self.case.domain.levels + 8):
            state, step = self._stepper.state(), self.steps_taken
            self._stepper.advance()
            if not (due or self._watch.is_outgrown(self.u, self.c)):
                return
            after = self._snapshot()
            self._stepper.assign(state, step)
            before = self._snapshot()
            demands.append(adaptivity.demand(self.case.domain, before, after))
            self._remesh(adaptivity.Demand.joined(demands), before)
            due = False
        raise BreakdownError(
            f"the phase equation (u) outran every mesh at step {self.steps_taken + 1}. "
            "Likely cause: the front crosses many cells in one step; try a smaller time.step."
        )

    def measure(self) -> dict[str, float]:
        """The present row of history.csv."""
        space = self._stepper.space
        row: dict[str, float] = {"step": self.steps_taken, "time": self.time}
        for name, function in (("u", self.u), ("c", self.c)):
            row[f"{name}_min"], row[f"{name}_max"] = space.extremes(function)
        row |= {"u_mass": space.integral(self.u), "c_mass": space.integral(self.c)}
        row |= {f"{name}_l2": space.l2_norm(f) for name, f in self._stepper.functions.items()}
        return row | {
            "dirichlet_energy": self._stepper.dirichlet_energy(),
            "tip": self._tip(),
            "dofs": self._dofs,
            "remeshes": self._remeshes,
            "transfer_drift": self._transfer_drift,
        }

    def _open(self, case: Case, comm: Any) -> None:
        self._case, self._comm = case, fd.COMM_WORLD if comm is None else comm
        self._remeshes, self._transfer_drift = 0, 0.0
        domain, width = case.domain, case.model.interface_width
        spacing = domain.cell_side / 2**domain.levels / domain.degree
        if spacing > _RESOLVED * width and self._comm.rank == 0:
            warnings.warn(
                f"the node spacing {spacing:.3g} cannot resolve the interface width {width:.3g}, "
                "which slows the front and can grow false branches. "
                f"Set domain.finest to {_RESOLVED * width * domain.degree:.3g} or less.",
                ResolutionWarning,
                stacklevel=3,
            )

    def _use(self, mesh: Any) -> None:
        domain = self.case.domain
        space = Space(domain, mesh)
        self._stepper = Stepper(self.case, space)
        self._watch = adaptivity.Watch(domain, space) if domain.levels else None
        self._dofs = self._comm.allreduce(len(space.points))
        on_axis = np.all([space.on_plane(axis, 0.0) for axis in range(1, domain.dimension)], axis=0)
        self._axis_nodes = np.flatnonzero(on_axis[: len(space.points)])

    def _snapshot(self) -> Snapshot:
        return self._stepper.space.gather(self._stepper.functions)

    def _lithium(self) -> float:
        """∫(c + μu), which the scheme conserves."""
        space = self._stepper.space
        return space.integral(self.c) + self.case.model.mu * space.integral(self.u)

    def _remesh(self, wanted: adaptivity.Demand, state: Snapshot) -> None:
        lithium, step = self._lithium(), self.steps_taken
        self._use(adaptivity.refined_mesh(self.case.domain, wanted, self._comm))
        self._stepper.assign(state.at(self._stepper.space.points), step)
        # Coarsening loses a little; an even shift of c, which has no bounds to keep, returns it.
        drift = self._lithium() - lithium
        self.c.dat.data[:] -= drift / np.prod(self.case.domain.size)
        self._transfer_drift += abs(drift)
        self._remeshes += 1
        # Meshes sit in reference cycles, and in parallel PETSc frees nothing until it is told.
        gc.collect()
        PETSc.garbage_cleanup(self._comm)

    def _tip(self) -> float:
        """The last crossing of u = 1/2 on the x-axis; with none, the length of metal on it."""
        mine = self._stepper.space.points[self._axis_nodes, 0], self.u.dat.data_ro[self._axis_nodes]
        x, u = np.hstack(self._comm.allgather(np.array(mine)))
        order = np.argsort(x)
        x, u = x[order], u[order]
        crossings = np.flatnonzero((u[:-1] >= 0.5) != (u[1:] >= 0.5))
        if not len(crossings):
            return float(x[-1]) if u[0] >= 0.5 else 0.0
        i = crossings[-1]
        return float(x[i] + (x[i + 1] - x[i]) * (u[i] - 0.5) / (u[i] - u[i + 1]))


class StorableSimulation(Simulation):
    """With what a run on disk needs, which is kept out of the public class."""

    @classmethod
    def restored(cls, case: Case, snapshot: Snapshot, row: dict[str, float], comm: Any) -> Self:
        """Continue from a stored state, given its row of the history."""
        self = cls.__new__(cls)
        self._open(case, comm)
        self._remeshes, self._transfer_drift = int(row["remeshes"]), row["transfer_drift"]
        self._use(mesh_from_cells(snapshot.points, snapshot.vertices, self._comm))
        self._stepper.assign(snapshot.at(self._stepper.space.points), int(row["step"]))
        return self

    def snapshot(self) -> Snapshot:
        return self._snapshot()


def run_through(simulation: Simulation) -> list[dict[str, float]]:
    """Step to the end, and return the history from here."""
    rows = [simulation.measure()]
    while not simulation.finished:
        simulation.step()
        rows.append(simulation.measure())
    return rows
