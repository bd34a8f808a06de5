"""t=auto: the radius of the ℓ1 ball, chosen without the truth."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..core.driver import Run, Stopping
from ..core.operator import Operator
from ..core.problem import lasso
from ..core.vectors import Vector, norm
from ..methods.working_set import WorkingSet
from .streams import stream

Watch = Callable[[Any], Any]


def _minimiser(A: Operator, y: Vector, t: float, x: Vector | None, watch: Watch) -> Vector:
    stopping = Stopping(tol=1e-7, max_iter=30 if A.is_explicit else 12)
    return Run(lasso(A, y, t), WorkingSet(), stopping, x, watch=watch).finish().x


def from_noise(A: Operator, y: Vector, noise: float, watch: Watch) -> float:
    """The t at which the best fit leaves a residual of norm `noise` (Morozov's discrepancy principle).

    That residual is convex in t with slope −‖A*r‖∞/‖r‖, so Newton's method climbs to the answer
    (van den Berg and Friedlander, 2008).
    """
    A, t, x = A.fresh(), 0.0, np.zeros(A.shape[1])
    target = max(noise, 1e-5 * norm(y))
    for _ in range(40):
        r = A.apply(x) - y
        steepest = float(np.abs(A.adjoint(r)).max())
        if norm(r) <= 1.01 * target or not steepest or np.abs(x).sum() < 0.99 * t or watch(None):
            break
        t += (norm(r) - target) * norm(r) / steepest
        x = _minimiser(A, y, t, x, watch)
    return min(t, float(np.abs(x).sum()))


def by_holding_out(A: Operator, y: Vector, seed: int, watch: Watch) -> float:
    """The t that best predicts a fifth of the measurements from the rest; all five fifths if A is small."""
    M, N = A.shape
    if M < 5:
        raise ValueError(f"t=auto holds out a fifth of the measurements, and there are only {M}; give t a number")
    steepest = float(np.abs(A.fresh().adjoint(y)).max())
    if not steepest:
        return 0.0
    fold = stream(seed, "folds").permutation(M) % 5
    splits = [
        (Operator(A.matrix[fold != k]), y[fold != k], A.matrix[fold == k], y[fold == k])
        for k in range(5 if M * N <= 10**5 else 1)
    ]
    fits: dict[float, list[Any]] = {0.0: [np.zeros(N)] * len(splits)}

    @cache
    def error(t: float) -> float:
        starts = fits[max(known for known in fits if known <= t)]
        fits[t] = [_minimiser(B, b, t, x, watch) for (B, b, _, _), x in zip(splits, starts, strict=True)]
        if any(norm(B.apply(x) - b) < 1e-5 * norm(b) for (B, b, _, _), x in zip(splits, fits[t], strict=True)):
            return np.inf  # many points fit exactly, so the one that was found says nothing about t
        return sum(norm(B @ x - b) ** 2 for (_, _, B, b), x in zip(splits, fits[t], strict=True))

    t = norm(y) ** 2 / steepest / 4
    for _ in range(30):
        if not error(2 * t) < error(t) * (1 - 1e-6):
            break
        t *= 2
    # The error is flat or infinite past the best fit, which misleads a line search; so use ever finer grids.
    grid = [t * k / 4 for k in range(9)]
    for level in range(3, 11):
        least = min(map(error, grid))
        best = min(point for point in grid if error(point) <= 1.001 * least)
        grid += [point for point in (best - t / 2**level, best + t / 2**level) if point >= 0]
    return best
