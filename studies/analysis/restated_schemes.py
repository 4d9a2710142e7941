"""The phase equation of each time scheme, stated a second time, in NumPy.

This repeats solver/model/schemes.py on purpose. A slip in the solver's forms then shows as a
residual, where a check through those same forms would repeat the slip and pass.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dendrite_verify.solver.errors import InputError
from dendrite_verify.solver.model import anisotropy, schemes
from dendrite_verify.solver.model.algebra import Value, Vector, clip, negative_part, positive_part
from dendrite_verify.solver.model.constitutive import reaction_rate
from dendrite_verify.solver.model.parameters import Parameters


@dataclass(frozen=True, kw_only=True)
class Restatement:
    """The terms in which one scheme's phase equation differs from another's.

    With s = uᵏ and r = uᵏ⁻¹, the equation is ε²d_τu − ∇·(A(p)∇s) = R − βw(1 − w)X.

    Attributes:
        tensor: The function (p, q, model) ↦ A(p)q.
        tensor_is_lagged: Whether p is ∇r. Otherwise it is ∇s.
        bulk_terms: The function (s, r, cᵏ⁻¹, model) ↦ R, the scheme's version of m·h′ − γg′.
        noise_is_lagged: Whether w is r. Otherwise it is s.

    Example:
        >>> restatement(schemes.LAGGED).tensor_is_lagged
        True
    """

    tensor: Callable[[Vector, Vector, Parameters], list[Value]]
    tensor_is_lagged: bool
    bulk_terms: Callable[[np.ndarray, np.ndarray, np.ndarray, Parameters], np.ndarray]
    noise_is_lagged: bool


def _split_bulk_terms(
    s: np.ndarray, r: np.ndarray, c_old: np.ndarray, model: Parameters
) -> np.ndarray:
    """R = m⁻H₁(s, r) + m⁺H₂(s, r) − γg′(s)."""
    m = reaction_rate(c_old, model)
    split = negative_part(m) * model.laws.H1(s, r) + positive_part(m) * model.laws.H2(s, r)
    return split - model.gamma * model.laws.g_prime(s)


def _explicit_bulk_terms(
    s: np.ndarray, r: np.ndarray, c_old: np.ndarray, model: Parameters
) -> np.ndarray:
    """R = m·h′(clip(r)) − γg′(r)."""
    m = reaction_rate(c_old, model)
    return m * model.laws.h_prime(clip(r)) - model.gamma * model.laws.g_prime(r)


_RESTATEMENTS = {
    schemes.ROTHE: Restatement(
        tensor=anisotropy.apply_tensor,
        tensor_is_lagged=False,
        bulk_terms=_split_bulk_terms,
        noise_is_lagged=False,
    ),
    schemes.LAGGED: Restatement(
        tensor=anisotropy.apply_tensor,
        tensor_is_lagged=True,
        bulk_terms=_explicit_bulk_terms,
        noise_is_lagged=True,
    ),
    schemes.LAGGED_POLAR: Restatement(
        tensor=anisotropy.apply_polar_matrix,
        tensor_is_lagged=True,
        bulk_terms=_explicit_bulk_terms,
        noise_is_lagged=True,
    ),
}


def restatement(scheme: schemes.Scheme) -> Restatement:
    """Look up the second statement of a scheme.

    Args:
        scheme: The scheme.

    Returns:
        Its restatement. If it has none, an InputError says where to add one.

    Example:
        >>> restatement(schemes.ROTHE).tensor_is_lagged
        False
    """
    if scheme not in _RESTATEMENTS:
        raise InputError(
            f"the residuals of the scheme {scheme.name} cannot be recomputed: add it to "
            "_RESTATEMENTS in studies/analysis/restated_schemes.py"
        )
    return _RESTATEMENTS[scheme]
