"""Halpern-type methods: a fading pull towards an anchor u selects the solution nearest to it."""

from collections.abc import Iterator
from itertools import count

from ..core.problem import Problem
from ..core.rules import adaptive_step, gradient_step
from ..core.vectors import Vector
from .adaptive import S
from .fixed import COST
from .roles import ALPHA, BETA, HALF_SPACE_2020, THREE_STEP_2019, Anchored, Relaxed


class LopezHalpern(Anchored, Relaxed):
    """López's step, averaged with the anchor."""

    id = "lopez-halpern"
    title = "López's method with an anchor"
    source = f"López, Martín-Márquez, Wang and Xu, 2012; equation 12 in {THREE_STEP_2019}"
    recursion = (S, r"x_{n+1} = \alpha_n u + (1 - \alpha_n) P_{C_n}(S_n(x_n))")
    cost = "2 products"
    beta, alpha = BETA.but(letter="ρₙ"), ALPHA.but(letter="αₙ")
    inner_steps = 1

    def steps(self, problem: Problem, x: Vector) -> Iterator[Vector]:
        u = self.anchor_point(problem, x)
        for n in count(1):
            local, alpha = self.local(problem, x), self.alpha(n)
            for _ in range(self.inner_steps):
                x = adaptive_step(local.at(x), self.beta(n))
            x = alpha * u + (1 - alpha) * local.project(x)
            yield x


class ThreeStepHalpern(LopezHalpern):
    """Three self-adaptive steps and a projection, averaged with the anchor."""

    id = "three-step-halpern"
    title = "Three-step method with an anchor"
    source = f"Algorithm 2 in {THREE_STEP_2019}"
    recursion = (S, r"x_{n+1} = \alpha_n u + (1 - \alpha_n) P_{C_n}(S_n(S_n(S_n(x_n))))")
    cost = "6 products"
    inner_steps = 3


class Shehu(Anchored):
    """Half a gradient step, averaged with the anchor and projected on C."""

    id = "shehu"
    title = "Shehu's anchored method"
    source = f"Shehu et al., as equation 43 in {HALF_SPACE_2020}"
    recursion = (
        r"w_n = x_n - \frac{1}{L}\nabla f(x_n)",
        r"x_{n+1} = P_C\left(\alpha_n u + (1 - \alpha_n)\frac{x_n + w_n}{2}\right)",
    )
    cost = COST
    needs = ("one set each", "projections")
    alpha = ALPHA.but(default="1/(n+1)", letter="αₙ")

    def steps(self, problem: Problem, x: Vector) -> Iterator[Vector]:
        exact, u = problem.exact(), self.anchor_point(problem, x)
        for n in count(1):
            w, alpha = gradient_step(exact.at(x), 1 / problem.L), self.alpha(n)
            x = exact.project(alpha * u + (1 - alpha) * (x + w) / 2)
            yield x
