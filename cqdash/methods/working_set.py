"""The exact minimiser of ½‖Ax − y‖² on the ℓ1 ball, from a few full products."""

from collections.abc import Generator, Iterator
from itertools import islice
from typing import Any

import numpy as np
import scipy.sparse

from ..core.method import Method
from ..core.operator import Operator
from ..core.problem import Problem
from ..core.quadratic import minimise, spectral_steps
from ..core.sets import project_l1
from ..core.spectrum import MAX_DENSE_ENTRIES
from ..core.vectors import EPSILON, Vector, dot, norm

MAX_COLUMNS = 3000  # past this a Gram matrix costs more than the products that it saves


class WorkingSet(Method):
    """Solve on the few columns that matter, check with one full product, add those that were missed."""

    id = "working-set"
    title = "Working-set solver"
    source = "cqdash"
    recursion = (
        r"J_n = J_{n-1} \cup \{\text{the } j \text{ with the largest } |\nabla f(x_n)_j|\}",
        r"x_{n+1} = \mathrm{argmin} \{f(x) : \|x\|_1 \le t, \; x_j = 0 \text{ for } j \notin J_n\}",
        r"\text{gap} = \langle \nabla f(x), x \rangle + t\|\nabla f(x)\|_\infty",
    )
    cost = "2 products, one of them with the chosen columns only, and a small problem on their Gram matrix"
    caveat = (
        f"For a matrix-free A, or past {MAX_COLUMNS} columns, it takes spectral projected gradient steps on the"
        " whole problem. It ignores a start that has more than M nonzeros or is no better than 0."
    )
    needs = ("lasso",)
    gradient_at_iterates = True

    def steps(self, problem: Problem, x: Vector) -> Iterator[Vector]:
        (M, N), y = problem.A.shape, problem.y
        x = project_l1(x, problem.t)
        if np.count_nonzero(x) > M or problem.objective(x) >= dot(y, y) / 2:
            x = 0 * x
        if not problem.A.is_explicit:
            # A column costs a product here, so gradient steps come first, for as long as they are cheaper.
            small = N <= MAX_COLUMNS and M * N <= MAX_DENSE_ENTRIES
            x = yield from _gradient_steps(problem, x, N // 2 if small else None)
        yield from _column_steps(problem, x)


def _column_steps(problem: Problem, x: Vector) -> Iterator[Vector]:
    A, y, t = problem.A, problem.y, problem.t
    chosen, batch = _Columns(A), min(max(len(x) // 32, 1), 128)
    idle = 0  # rounds that found no new column: these only refine x, which rounding soon ends
    while idle < 4:
        g = A.adjoint(A.apply(x) - y)
        missed = chosen.missed(np.abs(g), x, max(batch, int(np.count_nonzero(x))))
        if len(chosen.indices) + len(missed) > MAX_COLUMNS:
            yield from _gradient_steps(problem, x, None)
        idle = 0 if len(missed) else idle + 1
        if len(J := chosen.add(missed)):
            # While many columns are still coming in, a rough solution is enough to choose the next ones.
            gap = dot(g, x) + t * float(np.abs(g).max())
            goal = max(gap * 1e-4 * (len(missed) > len(J) / 16), 4 * EPSILON * dot(y, y)) if len(missed) else 0
            z, x = minimise(chosen.gram, g[J], x[J], t, goal, problem.notes.checkpoint), np.zeros_like(x)
            x[J] = z
            A.remember(x, chosen.times(z))
        yield x


def _gradient_steps(problem: Problem, x: Vector, count: int | None) -> Generator[Vector, None, Vector]:
    A, y = problem.A, problem.y

    def gradient(z: Vector) -> Vector:
        return A.adjoint(A.apply(z) - y)

    g = gradient(x)
    steps = spectral_steps(gradient, x, problem.t, dot(g, g) / (norm(A.apply(g)) ** 2 or 1.0))
    for x, _ in islice(steps, count):
        yield x
    return x


class _Columns:
    """A growing set of A's columns, with its Gram matrix."""

    def __init__(self, A: Operator) -> None:
        self.A, self.indices, self.gram = A, np.zeros(0, int), np.zeros((0, 0))
        self.blocks: list[Any] = []

    def missed(self, slopes: Vector, x: Vector, most: int) -> Vector:
        """The support, and up to `most` of the steepest columns, among those steeper than any chosen one."""
        priority = np.where(x != 0, np.inf, slopes - slopes[self.indices].max(initial=0))
        priority[self.indices] = 0
        wanted = np.flatnonzero(priority > 0)
        most += int(np.isinf(priority).sum())
        return np.sort(wanted[np.argsort(-priority[wanted], kind="stable")[:most]])

    def add(self, indices: Vector) -> Vector:
        if len(indices):
            self.blocks.append(new := self.A.columns(indices))
            parts = [block.conj().T @ new if self.A.is_complex else block.T @ new for block in self.blocks]
            beside = np.vstack([part.toarray() if scipy.sparse.issparse(part) else part for part in parts])
            self.gram = np.block([[self.gram, beside[: len(self.gram)]], [beside.conj().T]])
            self.indices = np.concatenate([self.indices, indices])
        return self.indices

    def times(self, z: Vector) -> Vector:
        ends = np.cumsum([block.shape[1] for block in self.blocks])
        return np.sum([block @ part for block, part in zip(self.blocks, np.split(z, ends[:-1]), strict=True)], axis=0)
