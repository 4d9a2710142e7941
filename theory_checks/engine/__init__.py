"""The machinery of the checks. The names here are those that most statements are written in."""

from dendrite_verify.solver.model import anisotropy, bounds
from dendrite_verify.solver.model import constitutive as law
from dendrite_verify.solver.model.algebra import dot
from dendrite_verify.studies.instruments import convergence, plans, rungs, setup
from dendrite_verify.studies.instruments.finding import Finding, Plot
from dendrite_verify.studies.instruments.jobs import Job, Plan, Tables
from dendrite_verify.studies.instruments.scope import SMALLEST, Scope, noisy, smooth, with_steps

from .claims import Claim, Control, Withdrawn, claim, erratum, lemma
from .facts import Fact, at_most, bounded, equals, integral
from .proofs import Proof, proof, weakened
