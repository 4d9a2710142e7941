"""What Lemmas 3.7 and 3.8 share: the check of a bilinear form's eigenvalues against its bounds."""

from collections.abc import Sequence

from dendrite_verify.finding import Finding
from dendrite_verify.studies.analysis import step_spectra
from dendrite_verify.studies.analysis.serial_run import Perturbation
from dendrite_verify.studies.analysis.step_spectra import Spectrum
from dendrite_verify.studies.problems.suite_cases import smooth_case

from ..runner.claims import Control
from .energy_runs import WithRuns

# The round-off of a dense eigenvalue solve, times the matrices' condition number.
EIGENVALUE_TOLERANCE = 1e-9
# The `method` of both claims.
BY_EIGENVALUES = (
    "The form's matrix is taken from the solver at the first step. Its least and greatest "
    "eigenvalues, relative to the matrix of the norm, are the best constants of coercivity and of "
    "continuity. Its asymmetry, or “skew”, must be round-off. A mesh of more than "
    f"{step_spectra.MOST_UNKNOWNS} nodes is coarsened first."
)


def require_spectrum(
    finding: Finding, run: str, spectrum: Spectrum, low: float, high: float
) -> None:
    """Require a bilinear form to be symmetric, with its Rayleigh quotient between two bounds.

    Args:
        finding: It gets three conditions.
        run: The name of the run, for the names of the conditions.
        spectrum: That of the form.
        low: The constant of coercivity that is claimed.
        high: The constant of continuity that is claimed.

    Example:
        >>> finding, spectrum = Finding(), Spectrum(unknowns=9, lowest=1, highest=3, asymmetry=0)
        >>> require_spectrum(finding, "smooth 2D", spectrum, low=1, high=2)
        >>> [condition.name for condition in finding.conditions if not condition.met]
        ['continuity: smooth 2D']
    """
    finding.at_most(f"asymmetry: {run}", spectrum.asymmetry, EIGENVALUE_TOLERANCE)
    finding.at_least(f"coercivity: {run}", spectrum.lowest, low * (1 - EIGENVALUE_TOLERANCE))
    finding.at_most(f"continuity: {run}", spectrum.highest, high * (1 + EIGENVALUE_TOLERANCE))


def summary_of(spectra: Sequence[Spectrum]) -> str:
    """Say what range the eigenvalues of one form span over all runs.

    Args:
        spectra: That of each run.

    Returns:
        The summary of a finding.

    Example:
        >>> summary_of([Spectrum(unknowns=9, lowest=1, highest=3, asymmetry=0)])
        "the form's eigenvalues run from 1 to 3, within the stated bounds"
    """
    low = min(spectrum.lowest for spectrum in spectra)
    high = max(spectrum.highest for spectrum in spectra)
    return f"the form's eigenvalues run from {low:.4g} to {high:.4g}, within the stated bounds"


def table_row(run: str, form: str, spectrum: Spectrum) -> dict[str, str | float]:
    """Lay out one spectrum for the table "spectra".

    Args:
        run: The name of the run.
        form: What the report calls the bilinear form.
        spectrum: That of the form.

    Returns:
        The cells, by column.

    Example:
        >>> table_row("a", "b₁", Spectrum(unknowns=9, lowest=1, highest=3, asymmetry=0))
        {'run': 'a', 'form': 'b₁', 'unknowns': 9, 'lowest': 1, 'highest': 3, 'skew': 0}
    """
    return {
        "run": run,
        "form": form,
        "unknowns": spectrum.unknowns,
        "lowest": spectrum.lowest,
        "highest": spectrum.highest,
        "skew": spectrum.asymmetry,
    }


def weak_coefficient(key: str, symbol: str) -> Control:
    """Make a negative control in which the solver's form is less coercive than the case says.

    Args:
        key: The model's key of a coefficient in the metal. The solver gets 0.1 for it, and the
            case has 1.
        symbol: What the report calls that coefficient.

    Returns:
        The control.

    Example:
        >>> weak_coefficient("D_metal", "D").description
        "the solver's D in the metal is a tenth of the case's"
    """
    perturbation = Perturbation.of(**{key: 0.1})
    return Control(
        f"the solver's {symbol} in the metal is a tenth of the case's",
        lambda _: step_spectra.plan({"control": smooth_case(2, 8)}, perturbation).then(WithRuns),
    )
