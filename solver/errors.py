"""The errors that a user can act on. Anything else that escapes is a bug in this package."""


class DendriteError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(DendriteError):
    """A case, an argument or a stored file cannot be used. The message names the cause."""


class OutputError(DendriteError):
    """A result could not be written. What was stored before is intact."""


class BreakdownError(DendriteError):
    """A solve failed or a run diverged. The message names the step and the likely cause."""


class FiredrakeMissingError(DendriteError):
    """The work needs Firedrake, and this Python has none that it can use."""


class SolveFailedError(Exception):
    """What a solver reported, on every rank. The stepper makes a BreakdownError of it."""


class ResolutionWarning(UserWarning):
    """The mesh is too coarse for the interface, which can grow false branches."""


class StabilityWarning(UserWarning):
    """The step is too long to be stable, or a run that goes on shows signs of error."""
