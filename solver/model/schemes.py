"""The time schemes. To add one, write its phase form and its record here, and list it in SCHEMES.

A case file can then name it. docs/development.md says how to get its convergence table, and how to
test it.
"""

from dataclasses import dataclass

from . import anisotropy, forms
from .algebra import Value, clip, grad
from .constitutive import reaction_rate
from .forms import Fields, Form, Integrands
from .parameters import Parameters


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """A time discretisation of the three equations. `case.time_scheme` is that of a case.

    Attributes:
        name: The value of the key `scheme` in a case file. It is in lower case.
        order: The order in τ that is expected of it on smooth data.
        is_linear: Whether its phase equation is linear in uᵏ. If so, one linear solve replaces
            Newton's method, and the reaction is taken to be explicit, which limits the step.
            If not, the equation must be that of a minimiser, so that its Jacobian is symmetric.
        phase: The form of the equation for uᵏ.
        potential: The form of the equation for φᵏ, which must be linear and symmetric in it.
        concentration: The form of the equation for cᵏ, which must be the same.
        dimensions: The dimensions of space in which it is defined.

    Example:
        >>> LAGGED.name, LAGGED.order, LAGGED.is_linear
        ('lagged', 1, True)
    """

    name: str
    order: int
    is_linear: bool
    phase: Form
    potential: Form = forms.potential
    concentration: Form = forms.concentration
    dimensions: tuple[int, ...] = (2, 3)


def _rothe_phase(fields: Fields, chi: Value, model: Parameters) -> Integrands:
    """The scheme of the proof, (3.1a). F and g′ are implicit, and m·h′ is split by its sign."""
    m = reaction_rate(fields.c_old, model)
    return forms.phase(
        fields,
        chi,
        model,
        flux=anisotropy.flux(grad(fields.u), model),
        well=model.laws.g_prime(fields.u),
        reaction=model.laws.split_reaction(fields.u, fields.u_old, m),
        u_in_noise=fields.u,
    )


def _explicit_reaction(fields: Fields, model: Parameters) -> Value:
    """m(cᵏ⁻¹)h′(uᵏ⁻¹). The cut-off keeps an overshoot of u from feeding itself."""
    return reaction_rate(fields.c_old, model) * model.laws.h_prime(clip(fields.u_old))


def _lagged_phase(fields: Fields, chi: Value, model: Parameters) -> Integrands:
    """The scheme of the simulations, (5.1). The tensor A, g′ and h′ all take uᵏ⁻¹.

    So does the noise, which keeps the scheme linear. The paper's (5.7) takes it at uᵏ.
    """
    return forms.phase(
        fields,
        chi,
        model,
        flux=anisotropy.apply_tensor(grad(fields.u_old), grad(fields.u), model),
        well=model.laws.g_prime(fields.u_old),
        reaction=_explicit_reaction(fields, model),
        u_in_noise=fields.u_old,
    )


def _lagged_polar_phase(fields: Fields, chi: Value, model: Parameters) -> Integrands:
    """The lagged scheme with the matrix (5.6) in the place of the tensor A."""
    return forms.phase(
        fields,
        chi,
        model,
        flux=anisotropy.apply_polar_matrix(grad(fields.u_old), grad(fields.u), model),
        well=model.laws.g_prime(fields.u_old),
        reaction=_explicit_reaction(fields, model),
        u_in_noise=fields.u_old,
    )


ROTHE = Scheme(name="rothe", order=1, is_linear=False, phase=_rothe_phase)
LAGGED = Scheme(name="lagged", order=1, is_linear=True, phase=_lagged_phase)
LAGGED_POLAR = Scheme(
    name="lagged-polar", order=1, is_linear=True, phase=_lagged_polar_phase, dimensions=(2,)
)
SCHEMES = (ROTHE, LAGGED, LAGGED_POLAR)
