"""Integrals of finite element fields in NumPy, apart from the solver's forms and assembly."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from dendrite_verify.solver.mesh.snapshot import lagrange_basis

if TYPE_CHECKING:
    from dendrite_verify.solver.fem.space import Space


class Quadrature:
    """One rule on one space. A field is an array over all points; a vector is a list of them.

    Integrals and gradients take the box's longest side as the unit of length; `points` do not.
    """

    def __init__(self, space: Space, rule: tuple[str, int]) -> None:
        import FIAT
        from finat.quadrature import make_quadrature

        dimension, simplices = space.dimension, space.simplices
        made = make_quadrature(FIAT.ufc_simplex(dimension), rule[1], scheme=rule[0])
        reference = np.asarray(made.point_set.points)
        self.length = float(simplices.corners.max())
        sizes = simplices.volumes * math.factorial(dimension) / self.length**dimension
        self.weights = np.outer(sizes, made.weights).ravel()
        self.points = list(simplices.place(reference).reshape(-1, dimension).T)
        basis, *slopes = lagrange_basis(dimension, space.degree, reference)
        shape = len(sizes), len(reference), len(basis)
        columns = np.broadcast_to(space.cells[:, None], shape).ravel()
        starts = np.arange(0, columns.size + 1, shape[2])

        def operator(entries: np.ndarray) -> Any:
            parts = np.broadcast_to(entries, shape).ravel(), columns, starts
            return scipy.sparse.csr_array(parts, shape=(len(self.weights), len(space.points)))

        self._values = operator(basis.T)
        gradients = np.einsum(
            "cij,jnq->icqn", simplices.inverse_maps, self.length * np.array(slopes)
        )
        self._derivatives = [operator(component) for component in gradients]
        # Made once: SciPy would build a transpose for every product from the left.
        self._transposes = [each.T for each in (self._values, *self._derivatives)]

    def __call__(self, nodal: np.ndarray) -> np.ndarray:
        return self._values @ nodal

    def grad(self, nodal: np.ndarray) -> list[np.ndarray]:
        return [derivative @ nodal for derivative in self._derivatives]

    def integral(self, field: np.ndarray) -> float:
        return float(self.weights @ field)

    def square(self, *components: np.ndarray) -> float:
        """The squared L² norm."""
        return sum(self.integral(component * component) for component in components)

    def errors(self, nodal: np.ndarray, truth: Sequence[np.ndarray]) -> tuple[float, float]:
        """The L² and H¹ distances from a field that is given by its values and its gradient."""
        gap = np.array([self(nodal), *self.grad(nodal)]) - truth
        return self.square(gap[0]) ** 0.5, self.square(*gap) ** 0.5

    def against_basis(self, field: np.ndarray) -> np.ndarray:
        """(field, χᵢ) for each basis function."""
        return self._transposes[0] @ (self.weights * field)

    def against_gradients(self, vector: Sequence[np.ndarray]) -> np.ndarray:
        """(vector, ∇χᵢ) for each basis function."""
        pairs = zip(vector, self._transposes[1:], strict=True)
        return np.sum([operator @ (self.weights * field) for field, operator in pairs], axis=0)

    @cached_property
    def mass(self) -> Any:
        return self._gram(self._values)

    @cached_property
    def stiffness(self) -> Any:
        return sum(map(self._gram, self._derivatives))

    def _gram(self, operator: Any) -> Any:
        return (operator.T @ scipy.sparse.diags_array(self.weights) @ operator).tocsc()


class SourceRule:
    """A source is a term without a gradient, so it is lumped when those are.

    `load` takes its values at `points`, and gives its integral against each basis function.
    """

    def __init__(self, space: Space) -> None:
        self.load: Callable[[np.ndarray], np.ndarray]
        if space.lumped:
            self.points, self.load = list(space.points.T), space.node_integrals.__mul__
        else:
            rule = Quadrature(space, space.mass_rule)
            box = rule.length**space.dimension
            self.points, self.load = rule.points, lambda values: box * rule.against_basis(values)


class Rules:
    """The scheme's own two rules, and so its own inner products."""

    def __init__(self, space: Space) -> None:
        self.gauss = Quadrature(space, space.gradient_rule)
        self.mass = Quadrature(space, space.mass_rule) if space.lumped else self.gauss

    def norm2(self, nodal: np.ndarray) -> float:
        """‖v‖², lumped if the scheme is."""
        return float(nodal @ (self.mass.mass @ nodal))

    def seminorm2(self, nodal: np.ndarray) -> float:
        """|v|₁²."""
        # Summing squares cannot go negative, as vᵀKv can for a constant v.
        return self.gauss.square(*self.gauss.grad(nodal))

    def dual_norm2(self, nodal: np.ndarray) -> float:
        """‖v‖² in (H¹)′, through the Riesz representative."""
        functional = self.mass.mass @ nodal
        return float(functional @ self._riesz(functional))

    @cached_property
    def _riesz(self) -> Any:
        gram = self.mass.mass + self.gauss.stiffness
        options = {"SymmetricMode": True}
        return scipy.sparse.linalg.splu(gram, "MMD_AT_PLUS_A", 0, options=options).solve
