"""What the stored names mean, in the field's words: those of claims, conditions and columns.

A baseline finds its numbers again by these names, so the names cannot change. The captions of a
report and the summary of a comparison explain them instead. table_meanings.py has the tables.
"""

import textwrap
from dataclasses import dataclass
from functools import cache

from dendrite_verify.studies import summaries

from . import paper
from .results import Result

# In characters. A longer statement of a user's claim is cut short.
_LONGEST_SUBJECT = 80


@dataclass(frozen=True)
class Meaning:
    """What the name of a column, or a word of a condition, stands for.

    Attributes:
        noun: The field's word for it, without an article.
        detail: What follows the noun in a definition, with any comma that it needs.
        is_secondary: Whether it repeats another number, or measures that number's uncertainty. It
            then says less about a change than the other number does.

    Example:
        >>> Meaning("slack", ", 1 − left/right").definition("gap")
        '“gap” is the slack, 1 − left/right.'
    """

    noun: str
    detail: str = ""
    is_secondary: bool = False

    def definition(self, name: str) -> str:
        """Define a stored name in a sentence."""
        return f"“{name}” is the {self.noun}{self.detail}."


# What each of our claims is about. Proofs and errata are named by their place in the paper.
SUBJECTS = {
    "constitutive.cut-offs": "the cut-offs of the concentration c",
    "constitutive.derivatives": "the derivatives of the model's nonlinear functions",
    "constitutive.bounds": "the bounds on the model's coefficients",
    "anisotropy.flux": "the anisotropic flux as the gradient of the energy density",
    "anisotropy.hessian": "the positivity of the Hessian for δ < 1/15",
    "anisotropy.sylvester": "the positivity of the Hessian's leading minors",
    "anisotropy.strongly-monotone": "the bounds on the Hessian's eigenvalues",
    "anisotropy.monotone": "the monotonicity of the anisotropic flux",
    "anisotropy.elliptic": "the ellipticity of the anisotropic flux",
    "splitting.consistent": "the consistency of the reaction's splitting",
    "splitting.signs": "the signs that the maximum principle needs",
    "step.unique": "the solution of the three equations at each time step",
    "phase.max-principle": "the maximum principle 0 ≤ u ≤ 1",
    "phase.unique": "the uniqueness of the time step for u",
    "phase.energy": "the energy bound for u",
    "potential.well-posed": "the coercivity and continuity of the time step for φ",
    "potential.energy": "the energy bound for φ",
    "concentration.well-posed": "the coercivity and continuity of the time step for c",
    "concentration.energy": "the energy bound for c",
    "concentration.conserved": "the conservation of lithium",
    "limit.stable": "the boundedness of the space-time norms under refinement",
    "limit.compact": "the convergence of the interpolants in time",
    "limit.nonlinear": "the strong convergence of the nonlinear terms",
    "limit.fluxes": "the weak convergence of the fluxes",
    "limit.continuum": "the convergence of u, c and φ as τ and h shrink together",
    "limit.weak-solution": "the limit as a solution of the weak form",
    "rate.time": "the order of convergence in τ",
    "rate.space": "the order of convergence in h",
    "rate.manufactured": "the order in τ against a manufactured solution",
    "rate.planar": "the order in h against an exact planar front",
    "scheme.agreement": "the agreement of the lagged scheme with the Rothe scheme",
    "simulation.growth": "the growth of a dendrite with the paper's parameters",
    "solver.reference": "the agreement with an independent code",
    "search.counterexample": "the random search for a counterexample",
    "instrument.constants": "the self-test of the constants in the bounds",
    "instrument.gaps": "the self-test of the differences between two runs",
    "instrument.interpolants": "the self-test of the transfer between meshes",
    "instrument.norms": "the self-test of the norms",
    "instrument.orders": "the self-test of the observed orders",
}

# The name of one of our conditions is one of these words, joined by ": " to what it applies to.
_CONDITION_WORDS = {
    "identity": Meaning(
        "greatest relative residual of an equation of the proof", " over all time steps and runs"
    ),
    "left/right": Meaning(
        "ratio of an inequality's left side to its right side",
        ", at the tightest time step of any run",
    ),
    "settles": Meaning(
        "last relative change of a term under refinement",
        ". The term converges if its changes shrink",
        is_secondary=True,
    ),
    "no blow-up": Meaning(
        "test that a norm does not keep growing", " like a negative power of the time step τ"
    ),
    "order": Meaning("observed order of convergence", " on the finest levels of refinement"),
    "last order": Meaning("observed order between the two finest levels"),
    "relative residual": Meaning(
        "greatest relative residual of one field's equation", " over all steps and runs"
    ),
    "excess over [0, 1]": Meaning(
        "greatest distance of u outside [0, 1]", ", which is negative if u stays strictly inside"
    ),
    "starts that converge": Meaning("number of initial guesses from which the solver converges"),
    "distance between solutions": Meaning(
        "greatest distance between the solutions from different initial guesses"
    ),
    "least rise of I_k": Meaning(
        "least increase of the time step's functional",
        " when the solution is perturbed. It is not negative at a minimum",
    ),
    "asymmetry": Meaning("relative asymmetry of the form's matrix"),
    "coercivity": Meaning("least eigenvalue of the form"),
    "continuity": Meaning("greatest eigenvalue of the form"),
    "relative drift": Meaning("greatest relative change of the total lithium", " during a run"),
    "share reached": Meaning("ratio of an observed value to its bound"),
    "relative error": Meaning("relative error of a computed value", " against its closed form"),
    "change when τ is halved": Meaning(
        "relative change of the errors when τ is halved",
        ", which must be too small to disturb the order in h",
    ),
    "a user's standstill": Meaning(
        "case of an error that stagnates",
        ". That row and those like it give a made-up sequence to one of our rules, and compare "
        "the rule's answer with the right one. In them “settling” means converging",
    ),
    "order in τ of the schemes' gap": Meaning(
        "order at which the difference between the two schemes falls"
    ),
    "order on the three finest rungs": Meaning("order fitted to the three finest meshes"),
}


def subject_of(result: Result) -> str:
    """Say in a few words what a claim is about.

    Args:
        result: The claim's result.

    Returns:
        A phrase. For a user's claim it is the start of its statement, or else "".

    Example:
        >>> subject_of(Result(id="phase.energy", verdict="holds", control=None))
        'the energy bound for u'
        >>> subject_of(Result(id="mine", verdict="holds", control=None, statement="$c$ < 1."))
        'c < 1'
    """
    if result.id in SUBJECTS:
        return SUBJECTS[result.id]
    place = paper.place(result.paper)
    if place and result.id.startswith("proof."):
        return f"the proof of {place}, on {paper.TITLES[place]}"
    if place and result.id.startswith("erratum."):
        return f"an erratum to {place}, on {paper.TITLES[place]}"
    if "\\" in result.statement:
        # LaTeX's commands cannot be read in a terminal.
        return ""
    statement = result.statement.replace("$", "").removesuffix(".")
    return textwrap.shorten(statement, _LONGEST_SUBJECT, placeholder=" …")


@cache
def _study_names() -> frozenset[str]:
    return frozenset(summaries())


def condition_word(owner: str, name: str) -> tuple[str, Meaning] | None:
    """Find the word in a condition's name that needs explaining.

    Args:
        owner: The id of the claim, or the name of the study, that has the condition.
        name: The condition's name.

    Returns:
        The word and its meaning. None if there is no such word, or if the claim is a user's, who
        may mean something else by it.

    Example:
        >>> word, meaning = condition_word("potential.well-posed", "coercivity: smooth 2D")
        >>> meaning.definition(word)
        '“coercivity” is the least eigenvalue of the form.'
    """
    if owner not in SUBJECTS and owner not in _study_names():
        return None
    for part in name.split(": "):
        if part in _CONDITION_WORDS:
            return part, _CONDITION_WORDS[part]
    return None
