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

SparseMatrix = Any  # of SciPy


class Quadrature:
    """One quadrature rule on one space. Calling it evaluates a function at all of its points.

    A field is an array of values at those points, and a vector field is a list of such arrays.
    Integrals and gradients are in box units, in which the box's longest side has length 1.

    Args:
        space: The finite element space.
        rule: FInAT's name of the rule, and the degree up to which it is exact.

    Attributes:
        length: The box's longest side.
        points: The coordinates of the points, an array for each axis, in the case's own units.
        weights: The weight of each point, in box units.

    Example:
        >>> from dendrite_verify.studies.analysis.serial_run import serial_space
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> space = serial_space(smooth_case(2, 2))
        >>> rule = Quadrature(space, ("default", 2))
        >>> x = space.points[:, 0]
        >>> round(rule.integral(rule(x)), 12), round(rule.square(*rule.grad(x)), 12)
        (0.5, 1.0)
    """

    def __init__(self, space: Space, rule: tuple[str, int]) -> None:
        import FIAT
        from finat.quadrature import make_quadrature

        dimension, simplices = space.dimension, space.simplices
        scheme, degree = rule
        reference_rule = make_quadrature(FIAT.ufc_simplex(dimension), degree, scheme=scheme)
        reference_points = np.asarray(reference_rule.point_set.points)
        self.length = float(simplices.corners.max())
        determinants = simplices.volumes * math.factorial(dimension) / self.length**dimension
        self.weights = np.outer(determinants, reference_rule.weights).ravel()
        self.points = list(simplices.place(reference_points).reshape(-1, dimension).T)

        basis, *reference_gradients = lagrange_basis(dimension, space.degree, reference_points)
        # Each matrix has a row for each point, with an entry for each node of that point's cell.
        shape = len(determinants), len(reference_points), len(basis)
        columns = np.broadcast_to(space.cells[:, None], shape).ravel()
        row_starts = np.arange(0, columns.size + 1, len(basis))

        def matrix(entries: np.ndarray) -> SparseMatrix:
            parts = np.broadcast_to(entries, shape).ravel(), columns, row_starts
            return scipy.sparse.csr_array(parts, shape=(len(self.weights), len(space.points)))

        # The chain rule, for the cell c, the axes i and j, the node n and the point q.
        gradients = np.einsum(
            "cij,jnq->icqn", simplices.inverse_maps, self.length * np.array(reference_gradients)
        )
        self._values = matrix(basis.T)
        self._derivatives = [matrix(component) for component in gradients]
        # These are kept, since SciPy would build a transpose for every product from the left.
        self._values_transposed = self._values.T
        self._derivatives_transposed = [derivative.T for derivative in self._derivatives]

    def __call__(self, nodal: np.ndarray) -> np.ndarray:
        """Evaluate a finite element function.

        Args:
            nodal: Its values at the nodes.

        Returns:
            Its values at the quadrature points.
        """
        return self._values @ nodal

    def grad(self, nodal: np.ndarray) -> list[np.ndarray]:
        """Evaluate the gradient of a finite element function.

        Args:
            nodal: Its values at the nodes.

        Returns:
            Each partial derivative at the quadrature points.
        """
        return [derivative @ nodal for derivative in self._derivatives]

    def integral(self, field: np.ndarray) -> float:
        """Integrate over the box.

        Args:
            field: Values at the quadrature points.

        Returns:
            The integral.
        """
        return float(self.weights @ field)

    def square(self, *components: np.ndarray) -> float:
        """Compute a squared L² norm.

        Args:
            *components: A field, or each component of a vector field.

        Returns:
            The integral of the sum of their squares.
        """
        return sum(self.integral(component * component) for component in components)

    def errors(self, nodal: np.ndarray, exact: Sequence[np.ndarray]) -> tuple[float, float]:
        """Measure the distance of a finite element function from a given function.

        Args:
            nodal: The values of the first at the nodes.
            exact: The values of the second at the quadrature points, and then those of each of its
                partial derivatives.

        Returns:
            The distance in L², and that in H¹.
        """
        difference = np.array([self(nodal), *self.grad(nodal)]) - exact
        return self.square(difference[0]) ** 0.5, self.square(*difference) ** 0.5

    def against_basis(self, field: np.ndarray) -> np.ndarray:
        """Test a field with every basis function χᵢ.

        Args:
            field: Values at the quadrature points.

        Returns:
            (field, χᵢ) for each i.
        """
        return self._values_transposed @ (self.weights * field)

    def against_gradients(self, vector: Sequence[np.ndarray]) -> np.ndarray:
        """Test a vector field with the gradient of every basis function χᵢ.

        Args:
            vector: Its components at the quadrature points.

        Returns:
            (vector, ∇χᵢ) for each i.
        """
        pairs = zip(vector, self._derivatives_transposed, strict=True)
        return np.sum([matrix @ (self.weights * component) for component, matrix in pairs], axis=0)

    @cached_property
    def mass(self) -> SparseMatrix:
        """The mass matrix (χᵢ, χⱼ) of this rule."""
        return self._gram(self._values)

    @cached_property
    def stiffness(self) -> SparseMatrix:
        """The stiffness matrix (∇χᵢ, ∇χⱼ) of this rule."""
        return sum(map(self._gram, self._derivatives))

    def _gram(self, matrix: SparseMatrix) -> SparseMatrix:
        return (matrix.T @ scipy.sparse.diags_array(self.weights) @ matrix).tocsc()


class SourceRule:
    """Integrates a source term as the scheme would: it has no gradient, so it may be lumped.

    Args:
        space: The finite element space.

    Attributes:
        points: Where the source is to be evaluated, an array for each axis.

    Example:
        >>> from dendrite_verify.studies.analysis.serial_run import serial_space
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> rule = SourceRule(serial_space(smooth_case(2, 2)))
        >>> round(float(rule.load(np.ones_like(rule.points[0])).sum()), 12)
        1.0
    """

    def __init__(self, space: Space) -> None:
        self._space = space
        self._rule = None if space.lumped else Quadrature(space, space.mass_rule)
        self.points = list(space.points.T) if self._rule is None else self._rule.points

    def load(self, values: np.ndarray) -> np.ndarray:
        """Make the load vector of a source.

        Args:
            values: The source at `points`.

        Returns:
            Its integral against each basis function, in the case's own units.
        """
        if self._rule is None:
            return self._space.node_integrals * values
        return self._rule.length**self._space.dimension * self._rule.against_basis(values)


class Rules:
    """The scheme's own two quadrature rules, and so its own inner products.

    Args:
        space: The finite element space.

    Attributes:
        gauss: The rule for the terms with a gradient.
        mass: The rule for the terms without one. It is the vertex rule if the mass is lumped.

    Example:
        >>> from dendrite_verify.studies.analysis.serial_run import serial_space
        >>> from dendrite_verify.studies.problems.suite_cases import smooth_case
        >>> rules, twos = Rules(serial_space(smooth_case(2, 2))), np.full(9, 2.0)
        >>> [round(norm(twos), 12) for norm in (rules.norm2, rules.seminorm2, rules.dual_norm2)]
        [4.0, 0.0, 4.0]
    """

    def __init__(self, space: Space) -> None:
        self.gauss = Quadrature(space, space.gradient_rule)
        self.mass = Quadrature(space, space.mass_rule) if space.lumped else self.gauss

    def norm2(self, nodal: np.ndarray) -> float:
        """Compute ‖v‖², which is lumped if the scheme is.

        Args:
            nodal: The values of v at the nodes.

        Returns:
            The squared norm.
        """
        return self.inner(nodal, nodal)

    def seminorm2(self, nodal: np.ndarray) -> float:
        """Compute |v|₁² = ‖∇v‖².

        Args:
            nodal: The values of v at the nodes.

        Returns:
            The squared seminorm.
        """
        # A sum of squares cannot come out negative, as vᵀKv can for a constant v.
        return self.gauss.square(*self.gauss.grad(nodal))

    def dual_norm2(self, nodal: np.ndarray) -> float:
        """Compute the squared norm of v in the dual of H¹, as (Mv)ᵀ(M + K)⁻¹(Mv).

        M is the mass matrix and K the stiffness matrix, so the supremum is over the element space.

        Args:
            nodal: The values of v at the nodes.

        Returns:
            The squared norm.
        """
        return self.inner(nodal, self.riesz_representative(nodal))

    def inner(self, one: np.ndarray, other: np.ndarray) -> float:
        """Compute the inner product of L², which is lumped if the scheme is.

        Args:
            one: The values of a function at the nodes.
            other: Those of another.

        Returns:
            The inner product.
        """
        return float(one @ (self.mass.mass @ other))

    def riesz_representative(self, nodal: np.ndarray) -> np.ndarray:
        """Find the function whose inner product in H¹ with any other is that of v in L².

        Args:
            nodal: The values of v at the nodes.

        Returns:
            The values of that function at the nodes.
        """
        return self._riesz_map(self.mass.mass @ nodal)

    @cached_property
    def _riesz_map(self) -> Callable[[np.ndarray], np.ndarray]:
        gram = self.mass.mass + self.gauss.stiffness
        # The matrix is symmetric and positive definite, so it needs no pivoting.
        factors = scipy.sparse.linalg.splu(
            gram, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        return factors.solve
