"""Why a run did not recover the signal, from what was computed, and the change of link that mends it."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..core.driver import Stopping
from ..core.parameters import to_text
from ..core.result import Status
from ..settings import current
from . import keys, theory
from .runs import Facts, Optimum, Report
from .spec import Experiment

LOOSE = 0.1  # an MSE of this share of the signal's power, 10 dB, is no recovery worth the name


@dataclass(frozen=True)
class Verdict:
    text: str
    cause: str = ""  # empty when all went well
    mend: str = ""  # a button's label
    changes: dict[str, Any] = field(default_factory=dict)  # to the link

    def after(self, lead: str) -> "Verdict":
        """This cause as the end of a sentence."""
        return Verdict(f"{lead}: {self.text}.", self.cause, self.mend, self.changes)


@dataclass(frozen=True)
class Case:
    experiment: Experiment
    facts: Facts
    reports: dict[str, Report]
    optimum: Optimum | None


def short(value: float, digits: int = 2) -> str:
    return to_text(float(f"{value:.{digits}g}"))


def round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(max(value, 1e-30)))
    return next(step for digit in (1, 2, 5, 10) if (step := float(f"{digit}e{power}")) >= value)


def of_problem(case: Case, optimum: Optimum) -> Verdict | None:
    """A cause that no method could overcome, if there is one."""
    kappa, t, l1 = case.experiment.stopping.kappa, case.facts.t, case.facts.truth_l1 or 0.0
    roomy = optimum.is_one_of_many
    if optimum.mse < kappa and not roomy:
        return None
    right_t: dict[str, Any] = {} if math.isclose(t, l1, rel_tol=1e-9) else {"t": "truth", "t_scale": None}
    if optimum.mse_without_noise >= max(kappa, 1e-9 * (case.facts.power or 0)):
        return _too_few(case, optimum, right_t)
    if not (right_t and (roomy or optimum.mse_at_true_radius < max(kappa, optimum.mse / 4))):
        return _noise(case, optimum, right_t)
    size = "large" if t > l1 else "small"
    effect = "the ball holds other points that fit y as well" if t > l1 else "the true signal lies outside the ball"
    mend = "Set t = ‖x*‖₁"
    if not optimum.mse_at_true_radius < kappa:
        right_t["kappa"] = round_up(4 * optimum.mse_at_true_radius)
        mend += f" and κ = {to_text(right_t['kappa'])}"
    return Verdict(
        f"t = {short(t, 4)} is too {size} for ‖x*‖₁ = {short(l1, 4)}, so {effect}", f"t too {size}", mend, right_t
    )


def _noise(case: Case, optimum: Optimum, right_t: dict[str, Any]) -> Verdict:
    experiment, spec = case.experiment, case.experiment.problem
    floor = optimum.mse_at_true_radius if right_t else optimum.mse
    # A κ above each sound run's own best is sure to be met, since the runs repeat exactly.
    reached = [float(report.curves["mse"].min()) for report in case.reports.values()]
    kappa = round_up(4 * floor if right_t else 1.05 * max([floor, *(mse for mse in reached if mse < 100 * floor)]))
    limit = "the noise" if spec.kind == "data" or math.isfinite(spec.snr) else "the arithmetic"
    text = f"κ = {to_text(experiment.stopping.kappa)} is below what {limit} allows"
    text += f", since even the optimum has an MSE of {short(floor)}"
    if kappa > LOOSE * (case.facts.power or 0) and spec.kind == "spikes" and math.isfinite(spec.snr):
        snr = 5 * math.ceil((spec.snr + 10 * math.log10(10 * floor / max(experiment.stopping.kappa, 1e-30))) / 5)
        return Verdict(text, "noise", f"Set SNR = {snr}", {"snr": snr, **right_t})
    return Verdict(text, "noise", f"Set κ = {to_text(kappa)}", {"kappa": kappa, **right_t})


def _too_few(case: Case, optimum: Optimum, changes: dict[str, Any]) -> Verdict:
    spec, cause = case.experiment.problem, "too few measurements"
    if spec.kind == "data":
        text = "another point of the ball fits y at least as well as the truth, so y does not single it out"
        return Verdict(f"{text} (the optimum's MSE is {short(optimum.mse)})", cause)
    if spec.sensing in ("mask", "fourier"):
        text = f"sensing={spec.sensing} misses too much of a signal that is sparse in basis={spec.basis}"
        return Verdict(text, cause, "Measure with sensing=dct", {"sensing": "dct", **changes})
    needed = theory.measurements_needed(spec.N, spec.nonzeros)
    M = 8 * math.ceil(max(2.2 * needed, 1.5 * spec.M) / 8)
    M = min(M, spec.N) if spec.M < spec.N else M
    text = f"M = {spec.M} measurements are too few for {spec.nonzeros} nonzeros, even without noise"
    text += (
        f" (half of all draws need {needed:.0f} or more)" if needed > spec.M else " (this draw needs more than most)"
    )
    changes = changes | {"M": M, "undersampling": None, "nonzeros": spec.nonzeros, "sparsity": None}
    # What the noise allows: the least-squares error on the support, with room for ℓ1's overhead.
    allowed = 30 * (case.facts.power or 0) * 10 ** (-spec.snr / 10) * spec.nonzeros / M
    if allowed > case.experiment.stopping.kappa:
        changes["kappa"] = round_up(allowed)
    return Verdict(
        text, cause, f"Set M = {M}" + (f" and κ = {to_text(changes['kappa'])}" if "kappa" in changes else ""), changes
    )


def of_method(case: Case, label: str, who: str) -> Verdict:
    """A cause in one method or its settings. `who` names the method in the sentence."""
    return _of_design(case, label, who) or _of_parameters(case, label) or _of_stopping(case, label, who)


def _of_design(case: Case, label: str, who: str) -> Verdict | None:
    experiment, name = case.experiment, case.experiment.methods[label].id
    if name.startswith("pcq"):
        others = [other for other in experiment.methods if not other.startswith("pcq")]
        changes: dict[str, Any] = {"methods": ",".join(dict.fromkeys([*others, "whitened"])), "eps": None}
        text = f"{who} solves another problem, x in C with ADx in Q"
        return Verdict(text, "another problem", "Use whitened instead", changes)
    if name == "hsrpa" and experiment.problem.sensing in keys.DENSE and not experiment.problem.normalize:
        changes = {"normalize": 1, f"{label}.alpha": "1/(100n+1)", "start": "zeros"}
        text = f"{who} depends on the scale of A, and its anchor fades slowly"
        return Verdict(text, "scale", "Divide A by √M and fade faster", changes)
    return None


def _of_parameters(case: Case, label: str) -> Verdict | None:
    link, report, method = case.experiment.link, case.reports[label], case.experiment.methods[label].build()
    if report.status == Status.ITERATION_LIMIT and report.iterations < 100 and _is_improving(case, report):
        return None  # too early to tell
    unproven = method.unproven()
    for name, parameter in method.parameters.items():
        key, value = name if link.get(f"{label}.{name}") is None else f"{label}.{name}", method.values[name]
        if link.get(key) is None:
            continue
        setting, mend = f"{parameter.symbol} = {to_text(value)}", (f"Reset {parameter.symbol}", {key: None})
        if name in unproven:
            return Verdict(f"{setting} is outside the proven range {unproven[name]}", "unproven parameter", *mend)
        is_small = (
            name in ("gamma", "beta", "mu", "rho") and isinstance(value, float) and value < parameter.default / 10
        )
        never_shrunk = name == "sigma" and report.curves["trials"].max() == 1
        if (is_small or never_shrunk) and report.status != Status.CONVERGED:
            return Verdict(f"{setting} makes the steps of {label} too short to get there", "steps too short", *mend)
    return None


def _of_stopping(case: Case, label: str, who: str) -> Verdict:
    experiment, report, stopping = case.experiment, case.reports[label], case.experiment.stopping
    exact: tuple[str, dict[str, Any]] = ("Use working-set", {"methods": "working-set"})
    exact = ("", {}) if list(experiment.methods) == ["working-set"] else exact
    if report.status == Status.CONVERGED:
        if experiment.problem.eps:
            text = f"{who} stopped at the edge of Q, and ε leaves room there for points far from the truth"
            return Verdict(text, "eps too large", "Set ε = 0", {"eps": None})
        if stopping.tol > Stopping.tol:
            text = f"tol = {to_text(stopping.tol)} let {who} stop before it got there"
            return Verdict(text, "tol too loose", "Reset tol", {"tol": None})
        return Verdict(f"{who} found another point of the ball that fits y as well", "not unique", *exact)
    if report.status == Status.TIME_LIMIT:
        return Verdict(f"{who} reached this server's limit of {stopping.time_limit:g} seconds", "out of time", *exact)
    if report.status != Status.ITERATION_LIMIT:
        how = "blew up" if report.status == Status.DIVERGED else "stopped moving short of the optimum"
        return Verdict(f"the iterates of {label} {how}", str(report.status), *exact)
    optimum = case.optimum
    hovers = optimum and not optimum.fits_exactly and report.curves["objective"].min() < 4 * optimum.objective
    if hovers and not _is_improving(case, report):
        text = f"with noise no x in C fits y exactly, which the theory assumes, and {who} does not settle"
        outside = f" (‖x‖₁ is {short(report.l1 / (case.facts.t or 1), 3)} t)" * (report.l1 > 1.01 * case.facts.t)
        return Verdict(text + outside, "no solution", *exact)
    more = min(max(10 * stopping.max_iter, 1000), current().max_iter)
    mend = (f"Allow {more:,} iterations", {"max_iter": more}) if more > stopping.max_iter else exact
    return Verdict(f"{who} ran out of iterations at {stopping.max_iter:,}", "out of iterations", *mend)


def _is_improving(case: Case, report: Report) -> bool:
    values = report.curves["mse" if case.experiment.problem.seeks_exact else "objective"]
    late = report.curves["iteration"] > report.iterations / 2
    return report.iterations < 20 or bool(values[late].min() < 0.98 * values[~late].min())
