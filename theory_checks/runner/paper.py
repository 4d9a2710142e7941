"""The text that is checked: which one it is, and its statements by their printed numbers."""

CITATION = (
    "Skouras, Lakkis and Styles, Existence of solution to a system of PDEs modeling the crystal "
    "growth inside lithium batteries, arXiv:2310.16202"
)
TEXT = (
    "The text is the one whose existence theorem is Theorem 2.8. Its arXiv version number is not "
    "known to us; the SHA-256 of our copy of its LaTeX body begins fe15947d9e2790d2."
)
MAIN_THEOREM = "Theorem 2.8"
# Every numbered statement, and each section that has formulas of its own, in the paper's order.
TITLES = {
    "Section 2.1": "the model",
    "Remark 2.2": "the cut-offs",
    "Section 2.3": "the weak form",
    "Section 2.4": "the anisotropy",
    "Lemma 2.5": "convexity",
    "Remark 2.6": "monotonicity",
    "Remark 2.7": "ellipticity",
    "Theorem 2.8": "existence",
    "Remark 3.1": "the splitting",
    "Theorem 3.2": "the discrete solution",
    "Lemma 3.3": "the maximum principle",
    "Remark 3.4": "useful inequalities",
    "Lemma 3.5": "the step for u",
    "Lemma 3.6": "estimates for u",
    "Lemma 3.7": "the step for φ",
    "Lemma 3.8": "the step for c",
    "Lemma 3.9": "the estimate for φ",
    "Lemma 3.10": "estimates for c",
    "Lemma 4.1": "stability",
    "Lemma 4.2": "compactness",
    "Lemma 4.3": "strong convergence",
    "Lemma 4.4": "weak convergence",
    "Section 5.1": "finite elements",
    "Section 5.2": "the simulations",
}
STATEMENTS = [name for name in TITLES if not name.startswith("Section")]


def place(reference: str) -> str:
    """Find the statement or section that a claim belongs to.

    Args:
        reference: The claim's `paper`.

    Returns:
        The key of TITLES that the reference opens with, or "" if there is none.

    Example:
        >>> place("Lemma 3.5, (3.22)"), place("not stated")
        ('Lemma 3.5', '')
    """
    first = reference.partition(",")[0].strip()
    return first if first in TITLES else ""
