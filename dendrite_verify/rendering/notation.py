"""The symbols, the paper's formulas and the words that several sections of the audit share.

The report's first pages define the model, the scheme, the runs and the constants of the energy
bounds, and a table's caption explains its columns. A symbol that only one section uses is defined
in that section's own text.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..theory_checks.runner.results import Result, Results
from .document import Block, Heading, Items, Paragraph, Prose


class _Entry(NamedTuple):
    """One item of the notation. Its lines may use only the entries that stand before it.

    Attributes:
        cue: A regular expression that finds a use of what it defines, in LaTeX or in Unicode.
        lines: The definition, in which $…$ is mathematics.
    """

    cue: str
    lines: tuple[str, ...]


def _entry(cue: str, *lines: str) -> _Entry:
    return _Entry(cue, lines)


_SPACES = (
    _entry(
        r"∂ₓ|e_1|e₁|\bx\b|\bx_1",
        "The coordinates $x_1$, $x_2$, $x_3$ are also written $x$, $y$, $z$. The unit vectors "
        "along them are $e_1$, $e_2$, $e_3$.",
    ),
    _entry(
        r"\\Gamma_3|\\cdot n\b",
        r"$\Gamma_3$ is the boundary without the two electrodes. On the boundary, $n$ is the "
        "outward unit normal.",
    ),
    _entry(
        r"\bV\b|\\chi|\\eta|χ|η",
        "$V$ is the space of the functions in $H^1$ that vanish on the electrodes. The test "
        r"functions are $\chi \in H^1$ and $\eta \in V$.",
    ),
    _entry(r"(?<!\\)\|_1|\|₁", r"$|v|_1 = \|\nabla v\|$ is the seminorm of $H^1$."),
    _entry(r"\)\^[+-]", r"For a function $v$, $(v)^+ = \max(v, 0)$ and $(v)^- = \min(v, 0)$."),
    _entry(
        r"\(Q\)|_Q|\|Q\|",
        r"$Q = \Omega \times (0,T)$ has the volume $|Q|$. The norm and the inner product of "
        r"$L^2(Q)$ are $\|\cdot\|_Q$ and $(\cdot,\cdot)_Q$.",
    ),
    _entry(
        r"(\\le|≤) C(?![\w^*])",
        r"$C$ is a constant that does not depend on $\tau$. It may change from line to line.",
    ),
)

_ANISOTROPY = (
    _entry(
        r"nᵢ|\([pq]\)_\d|\(p-q\)|\(p − q\)",
        "The vectors $p$ and $q$ stand for gradients, and $n = p/|p|$ is the direction of $p$. The "
        "first component of $p$ is $p_1$ or $(p)_1$. In $L^p$ and $L^q$ the same letters are "
        "exponents.",
    ),
    _entry(
        r"\bF\b|Fᵢ|matrix \$A|\\int \|A|A\^T",
        r"$F(p) = A(p)p$ is the anisotropic flux. Its matrix is $A(p) = a\nabla a\,p^T + a^2I$, "
        r"(2.14), where $\nabla a$ is the gradient of $a$ in $p$, and $I$ is the identity.",
    ),
    _entry(
        r"J_a|J'|\(2\.17\)",
        "$J_a$ is the paper's name for $J$. Its derivative at $w$ in the direction $v$ is "
        r"$J'(w)[v] = (F(\nabla w), \nabla v)$, (2.17).",
    ),
    _entry(
        r"\\Lambda|Λ",
        r"$\Lambda = a_0^2(1-\delta)(1+15\delta)$ is the greatest eigenvalue of the Hessian "
        r"$H(p)$, over all $p \ne 0$.",
    ),
    _entry(r"C_A", r"$C_A = a_0^2(1+\delta)^2$ is the greatest value of $a^2$."),
)

_MODEL = (
    _entry(
        r"\\sigma\^[es]|σᵉ|\\sigma_\{\\max\}",
        r"$\sigma^e$ and $D^e$ are the values of $\sigma$ and $D$ at $u = 1$, in the metal. "
        r"$\sigma^s$ and $D^s$ are their values at $u = 0$, in the electrolyte. $\sigma_{\max}$ is "
        r"the greater of $\sigma^e$ and $\sigma^s$.",
    ),
    _entry(
        r"\(2\.[123]\)",
        "The paper's own system is the following. Its potential is 0 on both electrodes, and has a "
        r"source term in the place of the boundary value $\phi_-$.",
        r"(2.1) $\partial_t u = \nabla\cdot(A(\nabla u)\nabla u) - g'(u) + m(c)h'(u)$",
        r"(2.2) $\partial_t c = \nabla\cdot(D(u)\nabla c + D_1(u,c)\nabla\phi) - \partial_t u$",
        r"(2.3) $\nabla\cdot(\sigma(u)\nabla\phi) = \partial_t u - \sigma'(u)\partial_{x_1}u$",
    ),
    _entry(
        r"\(2\.11[abc]?\)",
        r"The weak form (2.11) of the paper's own system has $\phi \in V$. With the sign of "
        r"$\partial_t u$ in (2.11b) corrected, it is:",
        r"(2.11a) $(\partial_t u, \chi) + (A(\nabla u)\nabla u, \nabla\chi) + (g'(u), \chi) = "
        r"(m(c)h'(u), \chi)$",
        r"(2.11b) $\langle\partial_t c, \chi\rangle + (D(u)\nabla c + D_1(u,c)\nabla\phi, "
        r"\nabla\chi) = -(\partial_t u, \chi)$",
        r"(2.11c) $(\sigma(u)\nabla\phi, \nabla\eta) = (-\partial_t u + \sigma'(u)\partial_{x_1}u, "
        r"\eta)$",
    ),
    _entry(
        r"\\kappa|\blift|E_lift",
        r"The lift $\phi_-(1 - x_1/L_1)$ has the boundary values of the potential. Subtracting it "
        r"leaves a potential $\phi \in V$, a source $\kappa\sigma'(u)\partial_{x_1}u$ in its "
        r"equation, and the field $\nabla\phi + E_{\mathrm{lift}}e_1$ in the flux of $c$. Here "
        r"$\kappa = E_{\mathrm{lift}} = -\phi_-/L_1$. The paper's own system has $\kappa = 1$ and "
        r"$E_{\mathrm{lift}} = 0$, so the proofs allow any two values.",
    ),
    _entry(
        # Results that were stored under the older name have it in the field that drives c.
        r"\\beta e_1|\\kappa\$ and \$\\beta",
        r"These results write $\beta$ for $E_{\mathrm{lift}}$.",
    ),
    _entry(r"analysed", "The analysed model is the one that the proof is about."),
    _entry(
        r"physical|\\tilde m|m̃|\\mu\b|μ",
        "The physical model is that of the paper's simulations. It does not cut $c$ off, and has "
        r"further coefficients. One is $\mu$, which multiplies $\partial_t u$ in the equation for "
        r"$c$. With the printed sign corrected, its reaction rate is $-\tilde m(c)$, where "
        r"$\tilde m(c) = C_1(e^{-C_2} - c\,e^{C_2})$.",
    ),
    _entry(
        r"lagged",
        "The lagged scheme, (5.1), is that of the paper's simulations. It evaluates the matrix "
        "$A$, $g'$ and $h'$ at $u^{k-1}$, so that each step is linear.",
    ),
)

_STEP = (
    _entry(
        r"\$K\b(?!_)[^$]*\\tau|T/K|\\Sigma|τΣ|\\sum(_k)? ?\\\|",
        r"There are $K = T/\tau$ steps, which are counted by $k$ or $l$. A sum "
        r"$\Sigma$ without limits is over the steps 1 to $k$. The tables leave out the index "
        "$k$ where it is clear.",
    ),
    _entry(
        r"\(s, ?[rs]\)|∂ₛ|s = u\^k",
        "In $H_1(s,r)$, $H_2(s,r)$ and the formulas made from them, $s$ stands for $u^k$ and $r$ "
        "for $u^{k-1}$.",
    ),
    _entry(
        r"h_[12]|h[₁₂]",
        "$h_1(s,r)$ and $h_2(s,r)$ are the antiderivatives of $H_1$ and $H_2$ in $s$ that vanish "
        "at $s = 0$.",
    ),
    _entry(
        r"(?<!\{)\bR\b",
        "$R = -g'(u^k) + m^-H_1 + m^+H_2$ is the scheme's reaction, in which $m$ is taken at "
        "$c^{k-1}$. $R(w)$ has $w$ in the place of $u^k$.",
    ),
    _entry(
        r"C\^?\*",
        r"$C^* = \frac12 + 30M$ bounds both $|R|/u^k$ and the derivative of $R$ in $u^k$, while "
        "$u^k$ and $u^{k-1}$ lie in $[0,1]$.",
    ),
    _entry(r"ϑ", r"In a counterexample, $\vartheta$ stands for $2\tau C^*$."),
    _entry(
        r"f\^k|E\^[k+]",
        r"$f^k = -d_\tau u^k + \kappa\sigma'(u^k)\partial_{x_1}u^k$ is the source of the "
        r"potential, and $E^k = \nabla\phi^k + E_{\mathrm{lift}}e_1$ is the field that drives $c$.",
    ),
    _entry(
        r"\(3\.1[abc]?\)",
        r"A step of the scheme (3.1) finds $u^k \in H^1$, then $\phi^k \in V$, and then "
        r"$c^k \in H^1$, such that for all $\chi$ and $\eta$:",
        r"(3.1a) $(d_\tau u^k, \chi) + (F(\nabla u^k), \nabla\chi) = (R, \chi)$",
        r"(3.1b) $(\sigma(u^k)\nabla\phi^k, \nabla\eta) = (f^k, \eta)$",
        r"(3.1c) $(d_\tau c^k + d_\tau u^k, \chi) + (D(u^k)\nabla c^k + D_1(u^k,c^{k-1})E^k, "
        r"\nabla\chi) = 0$",
        r"The paper has this scheme with $\kappa = 1$ and $E_{\mathrm{lift}} = 0$. Our proofs "
        r"leave out these arguments of $\sigma$, $D$ and $D_1$.",
    ),
    _entry(
        # Results that were stored in format 2 have these words after each test function.
        r"The certificate takes the test function",
        r"These proofs write $p$ for $\nabla u^k$, $F$ for $F(p)$, and $q$ for the gradient that "
        "$p$ is compared with.",
    ),
    _entry(
        r"\(3\.6\)",
        r"The standing assumptions (3.6) are $0 \le \delta < 1/15$, $u_0 \in H^1$ with "
        r"$0 \le u_0 \le 1$, $c_0 \in L^2$, and $\tau < \min(1/2, 1/(4C^*))$. The bound on $\tau$ "
        r"comes to $\tau < 1/(2 + 120M)$.",
    ),
    _entry(
        r"K_[1E]",
        r"$K_1$ bounds $\tau\|\nabla\phi^k\|^2$, and $K_E$ bounds $\tau\Sigma\|E^k\|^2$. The "
        "proofs of Lemmas 3.7 and 3.9 give their values.",
    ),
)

_LIMIT = (
    _entry(
        r"\\hat|[ûĉ]|[ucφ][⁺⁻]|(\b[uc]|\\phi)(_\\tau)?\^(\+|-|\\pm)",
        r"For $t_{k-1} < t \le t_k$, the interpolants in time are $u^+ = u^k$, $u^- = u^{k-1}$, "
        r"and $\hat u$, which is linear in $t$ from $u^{k-1}$ to $u^k$. Those of $c$, $\phi$ and "
        r"other quantities are written likewise. The paper gives them a subscript $\tau$, as in "
        r"$u_\tau^+$. Their limits as $\tau \to 0$ are $u$, $c$ and $\phi$.",
    ),
    _entry(
        r"\(4\.4[abc]?\)",
        "The equations (4.4) are those of the scheme (3.1) at each time $t$, written with $u^+$ "
        r"for $u^k$, $u^-$ for $u^{k-1}$, $\partial_t\hat u$ for $d_\tau u^k$, and so on. (4.4c) "
        r"is the one for $\phi$.",
    ),
    _entry(
        r"\(4\.10[a-h]?\)|B\(u\^-",
        "The nonlinear terms (4.10a) to (4.10g) are $g'(u^+)$, $u^-u^+(u^+-1)^2$, $D(u^+)$, "
        r"$\sigma(u^+)$, $m(c^-)$, $D_1(u^+,c^-)$ and $30\,m(c^-)u^-u^+(u^+-1)^2$. The last of "
        "them is the main part of $m^-H_1 + m^+H_2$. The rest is 30 times the remainder (4.10h), "
        "which is $B(u^- - u^+)$ with $B = m^+(u^+ - 1)u^+$.",
    ),
)

_PROOFS = (
    _entry(
        r"\d+ steps: \d+ certified",
        "A proof first lists its notation and its premises, (a), (b) and so on, and then its "
        "numbered steps. Each step gives the letters and numbers of those that it uses. Its "
        "conclusion follows the sign ⇒.",
    ),
)

_RUNS = (
    _entry(
        r"τ and h|\$h\$ |\$h\^2|,h,|in h\b",
        "In the numerical evidence $h$ is the mesh size, while $h(u)$ and $h'$ keep their meaning. "
        "A run whose name ends in “τ and h” is a refinement sequence, in which both are halved "
        "from each level to the next.",
    ),
    _entry(r"(run|:) control\b", "The run “control” is that of the negative control."),
    _entry(
        r"sequences tend to 0|as τ is halved",
        "Where a difference need only tend to 0, its observed order is the mean over the last two "
        "halvings. The sequence need not be asymptotic.",
    ),
)

_TOPICS = {
    "The domain, the spaces and the norms": _SPACES,
    "The anisotropy": _ANISOTROPY,
    "The models and the schemes": _MODEL,
    "One time step": _STEP,
    "The passage to the limit": _LIMIT,
    "The proofs": _PROOFS,
    "The runs and their tables": _RUNS,
}


def blocks(results: Results) -> Iterator[Block]:
    """Build the notation that the audit of these results needs.

    Args:
        results: The results of a verification, of this release or an earlier one.

    Yields:
        A heading, an introduction, and a list for each topic. An entry is left out unless a claim
        or another entry uses it. If there is no entry at all, nothing is yielded.

    Example:
        >>> claim = Result(id="a", verdict="proved", control="caught", statement="$a^2 ≤ C_A$")
        >>> found = blocks(Results(claims=(claim,), case={}, versions={}))
        >>> [block.text for block in found if isinstance(block, Heading)]
        ['Notation of the audit', 'The anisotropy']
    """
    needed = _needed_entries(results)
    if not needed:
        return
    yield Heading(2, "Notation of the audit")
    yield Paragraph(
        "This list adds to the symbols of the first pages, and is for looking things up. A number "
        "in brackets is that of a formula in the paper."
    )
    for title, entries in _TOPICS.items():
        items = [[Prose(line) for line in entry.lines] for entry in entries if entry in needed]
        if items:
            yield Heading(3, title)
            yield Items(items)


def _needed_entries(results: Results) -> set[_Entry]:
    """Find the entries that the claims use, and the entries that those use in turn."""
    text = "\n".join(line for result in results.claims for line in _texts(result))
    entries = [entry for topic in _TOPICS.values() for entry in topic]
    needed = set()
    # An entry uses only earlier ones, so a single pass from the end finds them all.
    for entry in reversed(entries):
        if re.search(entry.cue, text):
            needed.add(entry)
            text = "\n".join([text, *entry.lines])
    return needed


def _texts(result: Result) -> Iterator[str]:
    """Give each text of a claim in which its section may show a symbol."""
    yield from (result.headline, result.statement, result.method, *result.hypotheses)
    yield from (result.correction, result.consequence, *result.remarks)
    yield from (result.control_description, result.control_witness)
    yield from (premise.text for premise in result.premises)
    for step in result.steps:
        yield from (step.text, step.algebra, *step.conclusions, *step.hypotheses)
    yield from (condition.name for condition in result.finding.conditions)
    yield from result.finding.notes
    yield from (table.to_csv(index=False) for table in result.finding.tables.values())
