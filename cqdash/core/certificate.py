"""Whether a point is proven to be a solution, by tests that no change of units can fool."""

from dataclasses import dataclass

import numpy as np

from .problem import Problem
from .spectrum import column_norms
from .vectors import EPSILON, Vector, dot, norm


@dataclass(frozen=True)
class Certificate:
    """Two relative measures, both 0 at a solution."""

    outside: float  # how far x is from C
    misfit: float  # how far Ax is from Q, or for signal recovery from the best that C allows
    gap: float | None = None  # the duality gap, relative to ½‖y‖²

    def holds(self, tol: float) -> bool:
        return self.outside <= tol and self.misfit <= tol

    def comparison(self, tol: float) -> str:
        measures = {
            "x is outside C by a relative": self.outside,
            "Ax is outside Q by a relative" if self.gap is None else "the relative residual may yet fall by": (
                self.misfit
            ),
        }
        failed = [f"{text} {value:.3g}" for text, value in measures.items() if not value <= tol]
        return f"{' and '.join(failed)}, against a tolerance of {tol:g}"


class Judge:
    """Certifies the iterates of one run."""

    def __init__(self, problem: Problem, x0: Vector, tol: float) -> None:
        self.problem, self.tol = problem, tol
        self.start, self.start_image = norm(x0), norm(problem.A.apply(x0))
        self.scale = (norm(problem.y) if problem.traits.is_lasso else 0) or self.start_image

    def outside(self, x: Vector) -> float:
        if self.problem.traits.is_lasso:
            return _ratio(float(np.abs(x).sum()) - self.problem.t, self.problem.t)
        # The start gives a scale to a run that converges to 0.
        return _ratio(max(s.distance(x) for s in self.problem.C), max(norm(x), self.tol * self.start))

    def certify(self, x: Vector, *, allow_rounding: bool = False) -> Certificate:
        problem, image = self.problem, self.problem.A.apply(x)
        if not problem.traits.is_lasso:
            scale = max(norm(image), self.tol * self.start_image)
            return Certificate(self.outside(x), _ratio(max(s.distance(image) for s in problem.Q), scale))

        # The distance ‖r‖ from Ax to Q is convex with gradient g/‖r‖, so no point of C brings it down
        # by more than gap/‖r‖. Unlike the gap itself, that bound is not small just because ‖r‖ is.
        residual = image - problem.Q[0].project(image)
        gradient, distance = problem.A.adjoint(residual), norm(residual)
        gap = needed = dot(gradient, x) + problem.t * float(np.abs(gradient).max())
        if allow_rounding:
            needed = min(gap, self._gap_beyond_rounding(x, gradient))
        bound = min(distance, _ratio(needed, distance))
        relative_gap = _ratio(gap, self.scale * self.scale / 2)
        return Certificate(self.outside(x), _ratio(bound, self.scale), relative_gap)

    def _gap_beyond_rounding(self, x: Vector, gradient: Vector) -> float:
        """The gap, less what rounding in each entry of the gradient can explain."""
        columns, sizes, t = column_norms(self.problem.A), np.abs(x), self.problem.t
        noise = 32 * EPSILON * max(self.scale, norm(columns * sizes)) * columns
        steepest = max(float((np.abs(gradient) - noise).max()), 0.0)
        uphill = np.maximum(steepest + (gradient * np.sign(x).conj()).real - noise, 0)
        return float(sizes @ uphill) + steepest * max(t * (1 - 32 * EPSILON) - float(sizes.sum()), 0.0)


def _ratio(amount: float, scale: float) -> float:
    if amount <= 0:
        return 0.0
    return amount / scale if scale else float("inf")
