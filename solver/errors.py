"""The errors and warnings that a user can act on.

Any exception but a `DendriteError` or an interrupt that escapes from this package is a bug in it.
"""


class DendriteError(Exception):
    """The base of every error whose message is meant for the user.

    Catch it to handle `InputError`, `OutputError`, `BreakdownError` and `FiredrakeMissingError`
    alike. The command prints the message without a traceback. Its exit status is then 2 for an
    `InputError`, and 1 for the others.

    Example:
        >>> import dendrite_verify as dv
        >>> try:
        ...     dv.load_case("absent.toml")
        ... except dv.DendriteError as error:
        ...     print(error)
        absent.toml: no such file. Built-in cases: ...
    """


class InputError(DendriteError):
    """A case, an argument or a stored file cannot be used.

    The message names the file and the key at fault, and where it can, what to write instead. It is
    also raised for a folder that already holds a run, and for a run that cannot be resumed.

    Example:
        >>> import dendrite_verify as dv
        >>> try:
        ...     dv.load_case("smooth_2d", {"model.detla": 0.01})
        ... except dv.InputError as error:
        ...     print(error)
        smooth_2d: model.detla: unknown key. Did you mean model.delta?
    """


class OutputError(DendriteError):
    """A result could not be written, as on a full disk or in a folder without permission.

    What was stored before is intact. Once the cause is mended, `simulate(..., resume=True)` goes on
    from the run's last checkpoint.

    Example:
        >>> from pathlib import Path
        >>> import dendrite_verify as dv
        >>> Path("a_file").touch()
        >>> try:
        ...     dv.verify(only="splitting.signs", out="a_file/report")
        ... except dv.OutputError as error:
        ...     print(error)
        cannot write a_file/report: Not a directory. What was stored before is intact.
    """


class BreakdownError(DendriteError):
    """A solve failed or a run diverged.

    The message names the step, the likely cause and a time step to try. The `Simulation` goes back
    to its last good state. If the run has a folder, that state becomes its checkpoint, from which
    `simulate(..., start_from=folder)` starts a new run.

    Example:
        >>> import warnings
        >>> import dendrite_verify as dv
        >>> long_steps = {"scheme": "lagged", "time.step": 8, "time.end": 80}
        >>> case = dv.load_case("smooth_2d", long_steps | {"domain.cells": [2, 2]})
        >>> try:
        ...     with warnings.catch_warnings(action="ignore"):
        ...         dv.simulate(case)
        ... except dv.BreakdownError:
        ...     print("diverged")
        diverged
    """


class FiredrakeMissingError(DendriteError):
    """The work needs Firedrake, and this Python has none that it can use.

    Firedrake may be absent, fail to import, be built for complex or single-precision numbers, or
    lack a function that the solver calls. The message says which. Cases, stored results and the
    exact claims work without it.

    Example:
        >>> import dendrite_verify as dv
        >>> try:
        ...     simulation_class = dv.Simulation
        ... except dv.FiredrakeMissingError:
        ...     simulation_class = None
    """


class SolveFailedError(Exception):
    """A linear or nonlinear solver gave up. It is raised on every rank, with the solver's reason.

    It never reaches the user: the stepper turns it into a `BreakdownError` that names the step.

    Example:
        >>> issubclass(SolveFailedError, DendriteError)
        False
    """


class ResolutionWarning(UserWarning):
    """The mesh is too coarse for the interface, or for a feature of the initial data.

    It is given as a simulation starts, if the finest spacing of the nodes exceeds 1.25 interface
    widths, a₀√(2/γ). The front then slows and can grow false branches. It is also given if the
    first mesh misses a small seed, or may miss one. Raise `domain.cells` or lower `domain.finest`.

    Example:
        To run on a coarse mesh on purpose:

        >>> import warnings
        >>> import dendrite_verify as dv
        >>> case = dv.load_case("smooth_2d", {"domain.cells": [2, 2], "model.a0": 0.01})
        >>> with warnings.catch_warnings(action="ignore", category=dv.ResolutionWarning):
        ...     simulation = dv.Simulation(case)
    """


class StabilityWarning(UserWarning):
    """The time step is too long to be stable, or a run that goes on shows signs of error.

    It is given once for each of these causes: the step is too long for an explicit term, lithium is
    not conserved, c falls well below 0 in the physical model, or the run ends with u well outside
    [0, 1]. A run without the warning may still be inaccurate: compare it with one at half the step.

    Example:
        To stop at the first such sign:

        >>> import warnings
        >>> import dendrite_verify as dv
        >>> long_steps = {"scheme": "lagged", "time.step": 8, "time.end": 80}
        >>> case = dv.load_case("smooth_2d", long_steps | {"domain.cells": [2, 2]})
        >>> try:
        ...     with warnings.catch_warnings(action="error", category=dv.StabilityWarning):
        ...         dv.simulate(case)
        ... except dv.StabilityWarning as warning:
        ...     print(warning)
        time.step = 8 is too long...
    """
