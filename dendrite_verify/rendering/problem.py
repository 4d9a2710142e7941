"""The report's account of the equations, the scheme and the runs. It defines their symbols."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..theory_checks.runner.results import Results
from .document import Block, Formula, Heading, Paragraph, Prose, Text
from .typeset import fraction

# A case as results.json stores it. It is not made into a `Case`, because an earlier release may
# have accepted a spelling that is refused today.
StoredCase = Mapping[str, Any]

# A longer formula of the initial data is cut short. The end of the report has the whole case.
_LONGEST_FORMULA = 90

_UNKNOWNS = Prose(
    "The unknowns are the phase field $u$, which is 1 in lithium metal and 0 in the electrolyte, "
    r"the concentration $c$ of lithium ions, and the electric potential $\phi$. They depend on the "
    "time $t$ and on the position, whose first coordinate is $x_1$:"
)
_ANALYSED_EQUATIONS = (
    r"\partial_t u = \nabla\cdot(A(\nabla u)\nabla u) - g'(u) + m(c)h'(u)",
    r"\partial_t c = \nabla\cdot(D(u)\nabla c + D_1(u,c)\nabla\phi) - \partial_t u",
    r"\nabla\cdot(\sigma(u)\nabla\phi) = \partial_t u - \sigma'(u)\partial_{x_1}u",
)
_PHYSICAL_EQUATIONS = (
    r"\epsilon^2\partial_t u = \nabla\cdot(A(\nabla u)\nabla u) - \gamma g'(u) + m(c)h'(u) "
    r"- \beta u(1 - u)X",
    r"\partial_t c = \nabla\cdot(D(u)\nabla c + D_1(u,c)\nabla\phi) - \mu\partial_t u",
    r"\nabla\cdot(\sigma(u)\nabla\phi) = \nu\partial_t u",
)
_COEFFICIENTS = Prose(
    "Here $g$ is a double well, $h$ interpolates between the two phases, $m$ is the reaction rate, "
    r"$D$ the diffusivity, $D_1$ the mobility and $\sigma$ the conductivity. With $p$ for "
    r"$\nabla u$, the flux $A(p)p$ is the gradient of the energy density $j(p) = a(p)^2|p|^2/2$, "
    r"where $a(p) = a_0(1 - 3\delta + 4\delta S)$ and $S = \Sigma_i p_i^4/|p|^4$. The constant "
    r"$a_0$ sets the width of the interface, and $\delta$ is the strength of the anisotropy."
)
_ABOUT_THE_PHYSICAL_MODEL = Prose(
    r"This case has the physical model of the paper's simulations, with the further constants "
    r"$\epsilon^2$, $\gamma$, $\mu$ and $\nu$, and a noise $X$ of strength $\beta$. The proof is "
    r"about the analysed model, which has $\epsilon^2 = \gamma = \mu = \nu = 1$ and no noise."
)


def _is_physical(case: StoredCase) -> bool:
    return case.get("model", {}).get("kind") == "physical"


def equations(results: Results) -> Iterator[Block]:
    """State the equations of the case that was verified, and name their symbols.

    Args:
        results: The results of a verification.

    Yields:
        A paragraph, the three equations, and a paragraph on their coefficients.

    Example:
        >>> blocks = equations(Results(claims=(), case={}, versions={}))
        >>> sum(isinstance(block, Formula) for block in blocks)
        3
    """
    is_physical = _is_physical(results.case)
    yield Paragraph(_UNKNOWNS)
    yield from map(Formula, _PHYSICAL_EQUATIONS if is_physical else _ANALYSED_EQUATIONS)
    yield Paragraph(_COEFFICIENTS)
    if is_physical:
        yield Paragraph(_ABOUT_THE_PHYSICAL_MODEL)


_MODEL = Prose(
    r"The equations hold on a box $\Omega$ of dimension $d$ = 2 or 3 and volume $|\Omega|$, up to "
    r"a time $T$, from the data $u_0$ and $c_0$. We have $g = u^2(1-u)^2/4$ and "
    r"$h = u^3(6u^2 - 15u + 10)$. Both $D$ and $\sigma$ are $h(u)$ times their value in the metal, "
    r"plus $1 - h(u)$ times that in the electrolyte. The proof cuts $c$ off, and takes "
    r"$m = C_1 - C_2\,\mathrm{clip}(c)$ and $D_1 = D(u)\,\mathrm{clip}(c)$, where $C_1$ and $C_2$ "
    r"are constants and $\mathrm{clip}(c)$ is the point of $[0,1]$ nearest to $c$. The faces "
    r"$\Gamma_1$ at $x_1 = 0$ and $\Gamma_2$ at $x_1 = L_1$ are the electrodes. The proof has "
    r"$\phi = 0$ on both, and a source $\sigma'(u)\partial_{x_1}u$ that the paper puts in "
    "place of the applied voltage. All other boundary conditions say that there is no flux."
)
_SCHEME = Prose(
    r"Let $u^k$, $\phi^k$ and $c^k$ be the fields at the time $t_k = k\tau$, and let "
    r"$d_\tau u^k = (u^k - u^{k-1})/\tau$. Each step of the proof's scheme, the Rothe scheme, "
    "solves in turn"
)
_SCHEME_EQUATIONS = (
    r"d_\tau u^k = \nabla\cdot(A(\nabla u^k)\nabla u^k) - g'(u^k) + m^-H_1 + m^+H_2",
    r"\nabla\cdot(\sigma(u^k)\nabla\phi^k) = d_\tau u^k - \sigma'(u^k)\partial_{x_1}u^k",
    r"d_\tau c^k = \nabla\cdot(D(u^k)\nabla c^k + D_1(u^k,c^{k-1})\nabla\phi^k) - d_\tau u^k",
)
_SPLITTING = Prose(
    r"Here $m^- = \min(m, 0)$ and $m^+ = \max(m, 0)$ are taken at $c^{k-1}$. The factors "
    r"$H_1 = 30u^{k-1}u^k(u^k - 1)^2$ and $H_2 = 30(u^k)^2(u^k - 1)(u^{k-1} - 1)$ both stand for "
    r"$h'$. The paper's lemmas assume $\delta < 1/15$, $0 \le u_0 \le 1$, $u_0 \in H^1$ and "
    r"$c_0 \in L^2$. They also bound $\tau$, by constants that the paper does not compute. We find "
    r"that $\tau < 1/(2 + 120M)$ will do, where $M = \max(|C_1|, |C_1 - C_2|)$ bounds $|m|$."
)
_NORMS = Prose(
    r"We write $(\cdot,\cdot)$ and $\|\cdot\|$ for the inner product and the norm of "
    r"$L^2(\Omega)$, and $\|\cdot\|_1$ for the norm of $H^1(\Omega)$. Its dual $(H^1)'$ has the "
    r"norm $\|\cdot\|_*$ and the pairing $\langle\cdot,\cdot\rangle$. A space such as $L^2(H^1)$ "
    r"is $L^2(0,T;H^1(\Omega))$."
)
_EXTRA_RUNS = Prose(
    " The run “smooth 3D” is shorter. It has the same coefficients, and cosines as data on the "
    r"unit cube. The runs “noise” and “jumps” have other coefficients, with $\delta = 0.066$ and "
    r"$\tau$ just below its bound. At each node they have a random $c_0$ in $[{-1},2]$, and a "
    "random $u_0$ that is in $[0,1]$ for “noise”, and is 0 or 1 for “jumps”. The run “rough 2D” "
    "is for the energy bounds. Its $u_0$ is singular like $|x_1 - 1/3|^{0.55}$ and its $c_0$ like "
    "$|x_1 - 2/3|^{-0.45}$, so these only just lie in $H^1$ and $L^2$."
)
_RUNS_OF_OWN_CASE = Prose(
    " A run called “first steps” takes only the first few steps of the case, on a fixed mesh. The "
    "runs called “noise” are our own, with random data at each node."
)


def setting(results: Results) -> Iterator[Block]:
    """Define the rest of what the four checks and the theorem use.

    Args:
        results: The results of a verification.

    Yields:
        A heading, and paragraphs on the model, the scheme, the norms and the runs.

    Example:
        >>> blocks = setting(Results(claims=(), case={}, versions={}))
        >>> [block.label for block in blocks if isinstance(block, Paragraph) and block.label]
        ['Model', 'Scheme', 'Norms']
    """
    yield Heading(2, "The model, the scheme and the runs")
    yield Paragraph((_MODEL, _physical_model(results.case)), "Model")
    yield Paragraph(_SCHEME, "Scheme")
    yield from map(Formula, _SCHEME_EQUATIONS)
    yield Paragraph(_SPLITTING)
    yield Paragraph((_NORMS, _scaling(results.case)), "Norms")
    if results.case:
        yield Paragraph(_runs(results), "Runs")


def case_in_brief(results: Results) -> str:
    """Say in one sentence what the runs were of.

    Args:
        results: The results of a verification.

    Returns:
        The sentence, in plain text, or nothing if the results have no case.

    Example:
        >>> from dendrite_verify import load_case
        >>> case = load_case("smooth_2d", {"domain.cells": [8, 8]}).to_dict()
        >>> print(case_in_brief(Results(claims=(), case=case, versions={})))
        The runs are of the case that was given: δ = 0.05 and τ = 1/64, on 8 × 8 cells.
    """
    case = results.case
    if not case:
        return ""
    if results.builtin:
        return "The runs are of our own test problems in 2D and 3D, with mass-lumped P1 elements."
    return (
        f"The runs are of the case that was given: δ = {case['model']['delta']:g} and "
        f"τ = {fraction(case['time']['step'])}, on {_by(case['domain']['cells'])} cells."
    )


def _physical_model(case: StoredCase) -> Prose:
    """Say how a case with the physical model differs from the proof's, or else nothing."""
    if not _is_physical(case):
        return Prose("")
    model = case["model"]
    sign = "-" if model["growth_sign"] < 0 else ""
    return Prose(
        rf" This case has $m = {sign}C_1(c\,e^{{C_2}} - e^{{-C_2}})$ and $D_1 = D(u)c$ instead. It "
        rf"has no such source, but $\phi$ = {model['phi_left']:g} on $\Gamma_1$. Its constants are "
        rf"$\epsilon^2$ = {model['epsilon2']:g}, $\gamma$ = {model['gamma']:g}, "
        rf"$\mu$ = {model['mu']:g}, $\nu$ = {model['nu']:g} and $\beta$ = {model['beta']:g}."
    )


def _scaling(case: StoredCase) -> Prose:
    """Say how the norms and constants are scaled, unless that changes nothing."""
    longest_side = max(case["domain"]["size"]) if case else 1
    if longest_side == 1:
        return Prose("")
    return Prose(
        f" All norms and bounds are for the box divided by its longest side, $L$ = {longest_side:g}"
        r". That divides $D$ and $\sigma$ by $L^2$, and both $a_0$ and the source's $\sigma'$ by "
        "$L$."
    )


def _by(sizes: list[float]) -> str:
    return " × ".join(f"{size:g}" for size in sizes)


def _element(domain: Mapping[str, Any]) -> str:
    if domain["degree"] > 1:
        return f"P{domain['degree']} elements"
    if domain.get("mass") == "consistent":
        return "P1 elements and a consistent mass matrix"
    return "P1 elements and mass lumping (lumped P1)"


def _shortened(formula: object) -> str:
    text = " ".join(str(formula).split())
    return text if len(text) <= _LONGEST_FORMULA else f"{text[:_LONGEST_FORMULA]}…"


def _runs(results: Results) -> Text:
    case = results.case
    model, domain, time = case["model"], case["domain"], case["time"]
    name = "smooth 2D" if results.builtin else "case"
    adapted = ", which adapt to the solution" if domain.get("finest") else ""
    scheme = "" if case["scheme"] == "rothe" else f" Its scheme is “{case['scheme']}”, not Rothe's."
    settings = Prose(
        f"We solve with the library Firedrake, with {_element(domain)}. The run “{name}” has a box "
        f"of size {_by(domain['size'])}, with {_by(domain['cells'])} cells cut into "
        f"simplices{adapted}.{scheme} It has $T$ = {time['end']:g}, "
        rf"$\tau$ = {fraction(time['step'])}, $\delta$ = {model['delta']:g}, "
        f"$a_0$ = {model['a0']:g}, $C_1$ = {model['C1']:g} and $C_2$ = {model['C2']:g}. The metal "
        rf"has $D$ = {model['D_metal']:g} and $\sigma$ = {model['sigma_metal']:g}, and the "
        f"electrolyte $D$ = {model['D_electrolyte']:g} and "
        rf"$\sigma$ = {model['sigma_electrolyte']:g}."
    )
    # The formulas are the user's own text, so they are not `Prose`.
    u0, c0 = (_shortened(case["initial"][field]) for field in ("u", "c"))
    data = (Prose(" With x for $x_1$ and so on, $u_0$ = "), u0, Prose(" and $c_0$ = "), c0, ".")
    return (settings, *data, _EXTRA_RUNS if results.builtin else _RUNS_OF_OWN_CASE)
