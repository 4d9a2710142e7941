"""The theorems that the proofs cite and do not prove, each with its hypotheses."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Theorem:
    """A theorem that a step may cite. It is taken on trust.

    Attributes:
        name: As it reads in the middle of a sentence. Text between $ signs is LaTeX.
        hypotheses: In words. A step that cites the theorem names a fact for each, in this order.

    Example:
        >>> RIESZ.hypotheses
        ('the functional is bounded',)
    """

    name: str
    hypotheses: tuple[str, ...]


_DOMAIN = r"$\Omega$ is a bounded Lipschitz domain"

TAYLOR = Theorem(
    "the fundamental theorem of calculus",
    (
        "the function and its derivative are continuous",
        "the second derivative is bounded off one point",
    ),
)
SOBOLEV = Theorem("Sobolev's embedding", (rf"{_DOMAIN}, and $d \le 3$",))
RELLICH = Theorem("the Rellich–Kondrachov theorem", (rf"{_DOMAIN}, and $d \le 3$",))
STAMPACCHIA = Theorem("Stampacchia's truncation", ("the function is in $H^1$",))
CHAIN_RULE = Theorem(
    "the chain rule in $H^1$",
    ("the outer function is $C^1$", "the inner one is bounded and in $H^1$"),
)
NEMYTSKII = Theorem(
    "the differentiability of integral functionals",
    (
        "the integrand is $C^1$",
        "its derivative grows at most like $|w|^{q-1}$",
        "$H^1$ embeds in $L^q$",
    ),
)
DIRECT_METHOD = Theorem(
    "the direct method",
    (
        "the integrand is continuous in $w$",
        "it is bounded below",
        r"it is convex in $\nabla w$",
        "the functional is coercive on $H^1$",
        "it is finite",
    ),
)
FRIEDRICHS = Theorem("Friedrichs' inequality", ("the function vanishes on two opposite faces",))
GAUSS = Theorem("the divergence theorem", ("the functions are in $H^1$", _DOMAIN))
LAX_MILGRAM = Theorem(
    "the Lax–Milgram theorem",
    (
        "the space is a Hilbert space",
        "the form is bounded",
        "it is coercive",
        "the right side is bounded",
    ),
)
RIESZ = Theorem("the Riesz representation theorem", ("the functional is bounded",))
CHORD = Theorem(
    "the convexity of the exponential",
    ("the bound holds at the ends of an interval", "the argument lies in that interval"),
)
ALAOGLU = Theorem("the Banach–Alaoglu theorem", ("the sequences are bounded",))
AUBIN_LIONS = Theorem(
    "the Aubin–Lions lemma",
    (
        "$H^1$ embeds compactly in $L^2$",
        "the functions are bounded in $L^2(H^1)$",
        "their time derivatives are bounded in $L^2((H^1)')$",
    ),
)
EHRLING = Theorem(
    "Ehrling's lemma",
    (
        "$H^1$ embeds compactly in $L^p$",
        "the sequence is bounded in $L^2(H^1)$",
        "it converges in $L^2(L^2)$",
    ),
)
RIESZ_FISCHER = Theorem("the Riesz–Fischer theorem", ("the sequence converges in $L^2$",))
DOMINATED = Theorem(
    "dominated convergence",
    ("the functions converge almost everywhere", "they have a common bound"),
)
DU_BOIS_REYMOND = Theorem(
    "the fundamental lemma of the calculus of variations",
    ("the identity holds against every smooth function of time", "its terms are integrable"),
)
TRACE = Theorem(
    r"the embedding of $H^1(0,T;X)$ in $C([0,T];X)$",
    (
        "the functions converge weakly in $L^2(X)$",
        "so do their time derivatives",
        "their initial values are fixed",
    ),
)
LIONS_MAGENES = Theorem(
    "the Lions–Magenes lemma",
    ("the function is in $L^2(H^1)$", "its time derivative is in $L^2((H^1)')$"),
)
