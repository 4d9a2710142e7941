"""The public names. __init__.py reads this list, and imports each name on its first use."""

from .api import compare as compare
from .api import simulate as simulate
from .api import study as study
from .api import verify as verify
from .finding import Finding as Finding
from .solver.cases.case import Case as Case
from .solver.cases.reading import load_case as load_case
from .solver.errors import BreakdownError as BreakdownError
from .solver.errors import DendriteError as DendriteError
from .solver.errors import FiredrakeMissingError as FiredrakeMissingError
from .solver.errors import InputError as InputError
from .solver.errors import OutputError as OutputError
from .solver.errors import ResolutionWarning as ResolutionWarning
from .solver.errors import StabilityWarning as StabilityWarning
from .solver.fem.simulation import Simulation as Simulation
from .studies.problems.scope import Scope as Scope
from .theory_checks.runner.baseline import Comparison as Comparison
from .theory_checks.runner.catalogue import register as register
from .theory_checks.runner.claims import Claim as Claim
from .theory_checks.runner.claims import Control as Control
from .theory_checks.runner.claims import Hypothesis as Hypothesis
from .theory_checks.runner.results import Result as Result
from .theory_checks.runner.results import Results as Results
from .theory_checks.runner.storage import load_results as load_results
