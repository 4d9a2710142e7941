"""A simulation that can be stored."""

from typing import Any, Self

from ..cases.case import Case
from ..mesh.snapshot import Snapshot
from . import adaptivity
from .simulation import Row, Simulation
from .space import box_mesh, mesh_from_cells


class StorableSimulation(Simulation):
    """With what a run on disk needs, which is kept out of the public class."""

    @classmethod
    def restored(cls, case: Case, snapshot: Snapshot, row: Row, first: Row, comm: Any) -> Self:
        """Continue from a stored state, given its row of the history and the run's first."""
        self = cls.__new__(cls)
        self._open(case, comm)
        self._start_time = first["time"]
        self._restore(snapshot, row)
        self._begin(first)
        return self

    @classmethod
    def branched(cls, case: Case, earlier: Case, snapshot: Snapshot, row: Row, comm: Any) -> Self:
        """Start `case` from a state of the case `earlier`, at that state's time."""
        self = cls.__new__(cls)
        self._open(case, comm)
        step, self._start_time = case.time.place(row["time"])
        if earlier.domain == case.domain:
            self._use(mesh_from_cells(snapshot.points, snapshot.vertices, self._comm))
            self._load(snapshot, step)
        else:
            self._fit_mesh(snapshot, step)
            self._return_lithium(row)
        if (earlier.model, earlier.domain) != (case.model, case.domain):
            self._stepper.solve_potential()
        self._begin(self._vitals())
        return self

    def _fit_mesh(self, source: Snapshot, step: int) -> None:
        """Each mesh shows more closely where the next must be fine."""
        domain, demands, seen = self.case.domain, [], source
        for _ in range(domain.levels + 1):
            if domain.levels:
                demands.append(adaptivity.demand(domain, seen, seen))
                wanted = adaptivity.Demand.joined(demands)
                self._use(adaptivity.refined_mesh(domain, wanted, self._comm))
            else:
                self._use(box_mesh(domain, self._comm))
            self._load(source, step)
            if not self._is_outgrown():
                return
            seen = self._snapshot()

    def snapshot(self) -> Snapshot:
        return self._snapshot()

    def snapshot_before(self, step: int) -> Snapshot:
        """The state from which an interrupted `step` set out, however far it got."""
        latest = self._trail.latest
        return latest.snapshot() if latest.row["step"] == step - 1 else self._snapshot()
