"""What methods need to know of A's singular values: the largest, or all of them."""

from collections.abc import Callable

import numpy as np
import scipy.linalg

from .operator import Operator
from .vectors import EPSILON, Vector, dot, norm

MAX_DECOMPOSED = 4096  # the smaller side of a matrix that may be decomposed
MAX_DENSE_ENTRIES = 40_000_000


def norm_squared(A: Operator) -> float:
    """L = ‖A‖², or 1 for the zero map, with which no step size matters."""
    return A.keep("norm", lambda: _lanczos(A)) or 1.0


def _lanczos(A: Operator) -> float:
    """The top eigenvalue of A*A. Its error is about the square of the residual at which this stops."""
    v = np.random.RandomState(0).standard_normal(A.shape[1]).astype(complex if A.is_complex else float)
    v /= norm(v)
    previous, beta = v, 0.0
    diagonal: list[float] = []
    beside: list[float] = []
    for k in range(1000):
        w = A.adjoint(A.apply(v)) - beta * previous
        diagonal.append(dot(v, w))
        w -= diagonal[-1] * v
        beta = norm(w)
        if not np.isfinite(beta):
            raise ValueError("a product with A is not finite")
        values, vectors = scipy.linalg.eigh_tridiagonal(
            diagonal, beside, select="i", select_range=(k, k), check_finite=False
        )
        if beta * abs(vectors[-1, 0]) <= 1e-7 * abs(values[0]):
            break
        beside.append(beta)
        previous, v = v, w / beta
    return float(values[0])


def column_norms(A: Operator) -> Vector:
    """‖Ae_j‖ for every j, to within a small factor, from four products."""

    def estimate() -> Vector:
        probes = np.random.RandomState(0).standard_normal((4, A.shape[0]))
        return np.sqrt(np.mean([np.abs(A.adjoint(probe)) ** 2 for probe in probes], axis=0))

    return A.keep("column norms", estimate)


def inverse_power(A: Operator, ridge: float, power: float, *, left: bool) -> tuple[Callable, float]:
    """The map (A*A + ridge·I)^(−power), or that of AA* on the `left`; and ‖A‖²/(‖A‖² + ridge)."""
    squares, basis = A.keep(f"singular vectors, {left}", lambda: _singular_vectors(A, left))
    rest = 0.0 if basis.shape[0] == basis.shape[1] else ridge**-power
    weights = (squares + ridge) ** -power - rest
    top = float(squares.max(initial=0.0))

    def apply(v: Vector) -> Vector:
        return rest * v + basis @ (weights * (v.conj() @ basis).conj())

    return apply, top / (top + ridge) or 1.0


def _singular_vectors(A: Operator, left: bool) -> tuple[Vector, Vector]:
    """Squared singular values and their vectors, through the smaller of the two Gram matrices."""
    B = A.to_dense() if left else A.to_dense().conj().T
    if B.shape[0] <= B.shape[1]:
        squares, basis = scipy.linalg.eigh(B @ B.conj().T, driver="evd")
        return np.maximum(squares, 0), basis
    squares, other = scipy.linalg.eigh(B.conj().T @ B, driver="evd")
    kept = squares > squares[-1] * len(squares) * EPSILON
    return squares[kept], B @ (other[:, kept] / np.sqrt(squares[kept]))
