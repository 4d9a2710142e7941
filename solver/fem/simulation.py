"""A case in motion: the stepper, the mesh that follows it, and what is measured each step."""

import gc
import warnings
from typing import Any

import firedrake as fd
from firedrake.petsc import PETSc

from ..cases.case import Case, settings_of
from ..cases.reading import CaseSource, load_case
from ..errors import BreakdownError, ResolutionWarning, StabilityWarning
from ..mesh.snapshot import Snapshot
from ..stability import step_limits
from ..stability.divergence import Guard
from ..system.runtime import require_agreement
from . import adaptivity
from .front import Front
from .rollback import Moment, Trail
from .space import Space, box_mesh, mesh_from_cells
from .stepper import StepFailedError, Stepper, describe

# A mesh that is never outgrown is still rebuilt this often, so that it also coarsens.
_COARSEN_EVERY = 500
# Node spacing, in interface widths, beyond which the lattice shapes the front.
_RESOLVED = 1.25

Row = dict[str, float]


class Simulation:
    """Steps a case in time. `u`, `c` and `phi` are Firedrake Functions.

    On an adaptive mesh they are new objects after a remesh, so read them again after each step.
    """

    _left_as: Row

    def __init__(self, case: CaseSource, *, comm: Any = None) -> None:
        case = load_case(case)
        self._open(case, comm)
        if case.domain.levels:
            self._use(
                adaptivity.refined_mesh(case.domain, adaptivity.initial_demand(case), self._comm)
            )
        else:
            self._use(box_mesh(case.domain, self._comm))
        self._stepper.start()
        self._begin(self._vitals())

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
        return max(self.steps_taken * self.case.time.step, self._start_time)

    @property
    def finished(self) -> bool:
        return self.steps_taken >= self.case.time.steps

    def step(self) -> None:
        """Advance by τ. After a BreakdownError the state is the last good one."""
        if (before := self._vitals()) != self._left_as:
            # The caller has written to the fields, which makes a new start.
            self._begin(before)
        elif before["step"] > self._trail.latest.row["step"]:
            self._trail.add(self._moment(before))
        self._left_as = self._advance() if self._watch is None else self._advance_and_adapt()
        self._warn_of(self._left_as)

    def measure(self) -> dict[str, float]:
        """The present row of history.csv."""
        space, u = self._stepper.space, self.u.dat.data_ro_with_halos
        row = self._vitals()
        row |= {f"{name}_l2": space.l2_norm(f) for name, f in self._stepper.functions.items()}
        return row | {
            "dirichlet_energy": self._stepper.dirichlet_energy(),
            "tip": self._front.tip(u),
            "dofs": self._dofs,
            "remeshes": self._remeshes,
            "transfer_drift": self._transfer_drift,
            "reach_x": self._front.reach(u),
        }

    def _open(self, case: Case, comm: Any) -> None:
        self._case, self._comm = case, fd.COMM_WORLD if comm is None else comm
        require_agreement(self._comm, settings_of(case))
        self._remeshes, self._transfer_drift, self._start_time = 0, 0.0, 0.0
        self._warned: set[str] = set()
        domain, width = case.domain, case.model.interface_width
        if domain.spacing > _RESOLVED * width:
            self._warn(
                "resolution",
                f"the node spacing {domain.spacing:.3g} cannot resolve the interface width "
                f"{width:.3g}, which slows the front and can grow false branches. "
                f"Set domain.finest to {_RESOLVED * width * domain.degree:.3g} or less.",
                ResolutionWarning,
            )

    def _begin(self, first: Row) -> None:
        """Set the limits by the run's `first` row, and warn of what can be seen already."""
        self._guard, self._first = Guard(self.case, first), first
        self._mark()
        if terms := step_limits.unstable_terms(self.case, regime := self._regime()):
            self._warn(
                "step",
                f"{step_limits.too_long(self.case, terms)}, so the run is likely to be unstable. "
                + step_limits.advice(self.case, regime),
            )
        self._warn_of(self._left_as)

    def _mark(self) -> None:
        """Take the present state as good."""
        self._left_as = self._vitals()
        self._trail = Trail(self._moment(self._left_as))

    def _use(self, mesh: Any) -> None:
        domain = self.case.domain
        space = Space(domain, mesh)
        self._stepper = Stepper(self.case, space)
        self._watch = adaptivity.Watch(domain, space) if domain.levels else None
        self._dofs = self._comm.allreduce(len(space.points))
        self._front = Front(space)

    def _load(self, snapshot: Snapshot, step: int) -> None:
        self._stepper.assign(snapshot.at(self._stepper.space.points), step)

    def _restore(self, snapshot: Snapshot, row: Row) -> None:
        """Become a stored state, on its own mesh."""
        self._use(mesh_from_cells(snapshot.points, snapshot.vertices, self._comm))
        self._load(snapshot, int(row["step"]))
        self._remeshes, self._transfer_drift = int(row["remeshes"]), row["transfer_drift"]

    def _snapshot(self) -> Snapshot:
        return self._stepper.space.gather(self._stepper.state())

    def _vitals(self) -> Row:
        """The first columns of the history, by which the guard judges."""
        space = self._stepper.space
        row: Row = {"step": self.steps_taken, "time": self.time}
        for name, function in (("u", self.u), ("c", self.c)):
            row[f"{name}_min"], row[f"{name}_max"] = space.extremes(function)
        return row | {"u_mass": space.integral(self.u), "c_mass": space.integral(self.c)}

    def _moment(self, vitals: Row) -> Moment:
        counts = {"remeshes": self._remeshes, "transfer_drift": self._transfer_drift}
        stepper = self._stepper
        return Moment(vitals | counts, self._guard.doubt(vitals), stepper.state(), stepper.space)

    def _advance(self) -> Row:
        """One step on the present mesh, held to the guard's limits."""
        stepper, tau = self._stepper, self.case.time.step
        # A run that starts between two multiples of τ first steps to the next.
        late = self.time - self.steps_taken * tau
        if stepper.values["tau"] != tau - late:
            stepper.set(tau=tau - late)
        try:
            stepper.advance()
        except StepFailedError as error:
            raise self._give_up(error.unknown, error.symptom) from None
        vitals = self._vitals()
        if fault := self._guard.fault(vitals):
            raise self._give_up(*fault)
        return vitals

    def _advance_and_adapt(self) -> Row:
        """A step that outgrows the mesh is taken again on a better one."""
        demands: list[adaptivity.Demand] = []
        due = (self.steps_taken + 1) % _COARSEN_EVERY == 0
        # Each try refines by at least a level, or follows the front further.
        for _ in range(2 * self.case.domain.levels + 8):
            state, step = self._stepper.state(), self.steps_taken
            vitals = self._advance()
            if not (due or self._is_outgrown()):
                return vitals
            after = self._snapshot()
            self._stepper.assign(state, step)
            before = self._snapshot()
            demands.append(adaptivity.demand(self.case.domain, before, after))
            self._remesh(adaptivity.Demand.joined(demands), before)
            due = False
        raise self._give_up("u", "the front outran every mesh, by crossing many cells in one step")

    def _is_outgrown(self) -> bool:
        return self._watch is not None and self._watch.is_outgrown(self.u, self.c)

    def _lithium(self, row: Row) -> float:
        """∫(c + μu), which the scheme conserves."""
        return row["c_mass"] + self.case.model.mu * row["u_mass"]

    def _return_lithium(self, before: Row) -> None:
        """A transfer loses a little. An even shift of c, which has no bounds, returns it."""
        drift = self._lithium(self._vitals()) - self._lithium(before)
        self.c.dat.data[:] -= drift / self.case.domain.volume
        self._transfer_drift += abs(drift)

    def _remesh(self, wanted: adaptivity.Demand, state: Snapshot) -> None:
        before = self._vitals()
        self._trail.leave_mesh()
        self._use(adaptivity.refined_mesh(self.case.domain, wanted, self._comm))
        self._load(state, int(before["step"]))
        self._return_lithium(before)
        self._remeshes += 1
        # Meshes sit in reference cycles, and in parallel PETSc frees nothing until it is told.
        gc.collect()
        PETSc.garbage_cleanup(self._comm)

    def _regime(self, field: float = 0.0, good: Row | None = None) -> step_limits.Regime:
        rows = [self._first, good or self._first]
        u, c = (
            (min(row[f"{name}_min"] for row in rows), max(row[f"{name}_max"] for row in rows))
            for name in "uc"
        )
        return step_limits.Regime(u, c, field)

    def _give_up(self, unknown: str, symptom: str, unconserved: bool = False) -> BreakdownError:
        """Go back to the last good state, and say why."""
        step = int(self._trail.latest.row["step"]) + 1
        what = describe(unknown, step, self.case.time.step, symptom)
        good, after = self._trail.good, self._trail.after_good or self._moment(self._vitals())
        # The step after a good state has a sound φ too, if it has a sound u.
        sound = after if self._guard.has_calm_phase(after.row) else good
        regime = self._regime(sound.snapshot().steepest("phi"), good.row)
        if isinstance(good.state, Snapshot):
            self._restore(good.state, good.row)
        else:
            self._stepper.assign(good.state, int(good.row["step"]))
        self._mark()
        cause = unconserved and step_limits.stiffness(self.case)
        return BreakdownError(
            f"{what}. {cause or step_limits.diagnosis(self.case, unknown, regime)}"
        )

    def _warn_of(self, vitals: Row) -> None:
        """Of what is amiss in a state from which the run goes on."""
        step = self.steps_taken
        if leak := self._guard.leak(vitals):
            self._warn("leak", f"by step {step} {leak}. {step_limits.stiffness(self.case)}".strip())
        if self.finished and (overshoot := self._guard.overshoot(vitals)):
            remedy = step_limits.advice(self.case, self._regime())
            self._warn("overshoot", f"the run ends with {overshoot}, and may be unstable. {remedy}")
        if self._guard.is_depleted(vitals) and "depleted" not in self._warned:
            remedy = (
                "Growth or the drift takes ions faster than the step and the mesh can follow: a "
                "shorter step, a finer mesh, a smaller model.mu or a weaker field helps. "
                + step_limits.advice(self.case, self._regime())
                if step > self._first["step"]
                else "Start from data with c ≥ 0."
            )
            self._warn(
                "depleted",
                f"c is {vitals['c_min']:.3g} at step {step}, t = {self.time:.6g}, and a negative "
                f"concentration reverses the reaction. {remedy}",
            )

    def _warn(self, topic: str, message: str, kind: type[Warning] = StabilityWarning) -> None:
        if topic not in self._warned and self._comm.rank == 0:
            warnings.warn(message, kind, stacklevel=4)
        self._warned.add(topic)


def run_through(simulation: Simulation) -> list[dict[str, float]]:
    """Step to the end, and return the history from here."""
    rows = [simulation.measure()]
    while not simulation.finished:
        simulation.step()
        rows.append(simulation.measure())
    return rows
