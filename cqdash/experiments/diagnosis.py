"""One plain sentence on how an experiment went, and for a failure its cause and its mend."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.parameters import to_text
from ..core.result import Status
from ..settings import current
from . import keys, theory
from .runs import Facts, Optimum, Report
from .spec import Experiment


@dataclass(frozen=True)
class Verdict:
    text: str
    cause: str = ""  # empty when all went well
    mend: str = ""  # a button's label
    changes: dict[str, Any] = field(default_factory=dict)  # to the link


def decibels(experiment: Experiment, facts: Facts, mse: float) -> float:
    """PSNR for an image, and otherwise the ratio of the signal's power to the error's."""
    is_image = experiment.problem.kind == "image"
    power = float(np.abs(facts.views["signal"].values).max()) ** 2 if is_image else facts.power
    return 10 * math.log10((power or 1e-300) / max(mse, 1e-300))


def judge(experiment: Experiment, facts: Facts, reports: dict[str, Report], optimum: Optimum | None) -> Verdict:
    """`reports` are all final. Until the optimum is known, a failure has the cause "pending"."""
    case = _Case(experiment, facts, reports)
    if not experiment.problem.has_truth:
        return case.without_truth()
    if not experiment.problem.seeks_exact:
        return case.real_signal()
    failed = [label for label, report in reports.items() if report.status != Status.RECOVERED]
    if not failed:
        return Verdict(case.success())
    lead = f"{_names(failed)} did not recover the signal"
    if len(failed) == len(reports) > 1:
        lead = "No method recovered the signal"
    if optimum is None:
        return Verdict(f"{lead}; finding out why…", "pending")
    why = case.fault_of_problem(optimum, failed) or case.fault_of_method(failed)
    return Verdict(f"{lead}: {why.text}.", why.cause, why.mend, why.changes)


@dataclass(frozen=True)
class _Case:
    experiment: Experiment
    facts: Facts
    reports: dict[str, Report]

    def success(self) -> str:
        reports = self.reports
        if len(reports) == 1:
            ((label, report),) = reports.items()
            return f"{label} recovered the signal in {_count(report.iterations)} and {report.products:,} products."
        fewest, cheapest = (_least(reports, measure) for measure in ("iterations", "products"))
        everyone = "Both" if len(reports) == 2 else f"All {_NUMBERS.get(len(reports), len(reports))}"
        cost = " and products" if cheapest == fewest else f", {_names(cheapest)} the fewest products"
        return f"{everyone} recovered the signal; {_names(fewest)} took the fewest iterations{cost}."

    def fault_of_problem(self, optimum: Optimum, failed: list[str]) -> Verdict | None:
        spec, kappa, t, l1 = (
            self.experiment.problem,
            self.experiment.stopping.kappa,
            self.facts.t,
            self.facts.truth_l1 or 0.0,
        )
        loose = t > 1.001 * l1 and optimum.fits_exactly
        if optimum.mse < kappa and not loose:
            return None
        wrong_t: dict[str, Any] = {"t": "truth", "t_scale": None} if not math.isclose(t, l1, rel_tol=1e-9) else {}
        too_few = optimum.mse_without_noise >= max(kappa, 1e-9 * (self.facts.power or 0))
        if wrong_t and not too_few and (loose or optimum.mse_at_true_radius < max(kappa, optimum.mse / 4)):
            size, effect = (
                ("large", "the ball holds other points that fit y as well")
                if t > l1
                else ("small", "the true signal lies outside the ball")
            )
            mend = "Set t = ‖x*‖₁"
            if not optimum.mse_at_true_radius < kappa:
                wrong_t["kappa"] = to_text(_round_up(4 * optimum.mse_at_true_radius))
                mend += f" and κ = {wrong_t['kappa']}"
            return Verdict(
                f"t = {t:.4g} is too {size} for ‖x*‖₁ = {l1:.4g}, so {effect}", f"t too {size}", mend, wrong_t
            )
        if too_few:
            return self._too_few(optimum, wrong_t)
        floor = optimum.mse_at_true_radius if wrong_t else optimum.mse
        sound = [self.reports[label] for label in failed if not self.experiment.methods[label].build().unproven()]
        best = [] if wrong_t else [float(report.curves["mse"].min()) for report in sound]
        reachable = _round_up(1.05 * max([floor * (4 if wrong_t else 1), *(b for b in best if b < 100 * floor)]))
        limit = "the noise" if spec.kind == "data" or math.isfinite(spec.snr) else "the arithmetic"
        return Verdict(
            f"κ = {to_text(kappa)} is below what {limit} allows, since even the optimum has an MSE of {floor:.2g}",
            "noise",
            f"Set κ = {to_text(reachable)}",
            {"kappa": reachable, **wrong_t},
        )

    def _too_few(self, optimum: Optimum, changes: dict[str, Any]) -> Verdict:
        spec = self.experiment.problem
        if spec.kind == "data":
            text = "another point of the ball fits y at least as well as the truth, so these measurements do not single it out"
            return Verdict(f"{text} (the optimum's MSE is {optimum.mse:.2g})", "too few measurements")
        if spec.sensing in ("mask", "fourier"):
            text = f"sensing={spec.sensing} misses too much of a signal that is sparse in basis={spec.basis}"
            return Verdict(text, "too few measurements", "Measure with sensing=dct", {"sensing": "dct", **changes})
        needed = theory.measurements_needed(spec.N, spec.nonzeros)
        M = 8 * math.ceil(max(2.2 * needed, 1.5 * spec.M) / 8)
        M = M if spec.sensing in keys.DENSE else min(M, spec.N)
        text = f"M = {spec.M} measurements are too few for {spec.nonzeros} nonzeros, even without noise"
        text += f" (half of all draws need {needed:.0f} or more)"
        changes |= {"M": M, "undersampling": None, "nonzeros": spec.nonzeros, "sparsity": None}
        # What the noise allows, from the least-squares error on the support, with room for ℓ1's overhead.
        allowed = 30 * (self.facts.power or 0) * 10 ** (-spec.snr / 10) * spec.nonzeros / M
        if allowed > self.experiment.stopping.kappa:
            changes["kappa"] = _round_up(allowed)
            return Verdict(text, "too few measurements", f"Set M = {M} and κ = {to_text(changes['kappa'])}", changes)
        return Verdict(text, "too few measurements", f"Set M = {M}", changes)

    def fault_of_method(self, failed: list[str]) -> Verdict:
        """The cause for the first of `failed`, which the others often share."""
        experiment, label = self.experiment, failed[0]
        report, method, stopping = self.reports[label], experiment.methods[label].build(), experiment.stopping
        who = "it" if len(failed) == 1 else label
        if method.id.startswith("pcq"):
            others = [name for name in experiment.methods if not name.startswith("pcq")]
            changes = {"methods": ",".join(dict.fromkeys([*others, "whitened"])), "eps": None}
            text = f"{who} solves another problem, x in C with ADx in Q"
            return Verdict(text, "another problem", "Use whitened instead", changes)
        for name, condition in method.unproven().items():
            if self._improving(report) and report.status == Status.ITERATION_LIMIT and stopping.max_iter < 100:
                break
            parameter = method.parameters[name]
            key = name if experiment.link.get(f"{label}.{name}") is None else f"{label}.{name}"
            if experiment.link.get(key) is not None:
                text = f"{parameter.symbol} = {to_text(method.values[name])} is outside the proven range {condition}"
                return Verdict(text, "unproven parameter", f"Reset {parameter.symbol}", {key: None})
        if experiment.problem.eps and report.status == Status.CONVERGED:
            text = f"{who} stopped at the edge of Q, and ε leaves room there for points far from the truth"
            return Verdict(text, "eps too large", "Set ε = 0", {"eps": None})
        if method.id == "hsrpa" and experiment.problem.sensing in keys.DENSE and not experiment.problem.normalize:
            changes = {"normalize": 1, f"{label}.alpha": "1/(100n+1)", "start": "zeros"}
            text = f"{who} depends on the scale of A, and its anchor fades slowly"
            return Verdict(text, "scale", "Divide A by √M and fade faster", changes)
        if report.status == Status.TIME_LIMIT:
            text = f"{who} reached this server's limit of {stopping.time_limit:g} seconds"
            return Verdict(text, "out of time", "Use working-set", {"methods": "working-set"})
        if report.status == Status.ITERATION_LIMIT and self._improving(report):
            more = min(max(10 * stopping.max_iter, 1000), current().max_iter)
            text = f"{who} ran out of iterations at {stopping.max_iter:,} while still improving"
            if more > stopping.max_iter:
                return Verdict(text, "out of iterations", f"Allow {more:,} iterations", {"max_iter": more})
            return Verdict(text, "out of iterations", "Use working-set", {"methods": "working-set"})
        chosen = {"methods": ",".join(dict.fromkeys([*experiment.methods, "working-set"]))}
        mend = "" if "working-set" in experiment.methods else "Compare with working-set"
        if report.status == Status.ITERATION_LIMIT:
            text = f"with noise no x in C fits y exactly, which the theory assumes, and {who} does not settle"
            if report.l1 > 1.001 * self.facts.t:
                text += f" (‖x‖₁ is {report.l1 / (self.facts.t or 1):.3g} t)"
            return Verdict(text, "no solution", mend, chosen)
        message = report.result.message if report.result else ""
        return Verdict(f"{who} {report.status}, {message}", str(report.status), mend, chosen)

    def _improving(self, report: Report) -> bool:
        values = report.curves["mse" if self.experiment.problem.seeks_exact else "objective"]
        late = report.curves["iteration"] > report.iterations / 2
        return (
            report.iterations < 20
            or values[late].min() < 0.98 * values[~late].min()
            or self.experiment.problem.snr == math.inf
        )

    def real_signal(self) -> Verdict:
        spec, facts = self.experiment.problem, self.facts
        label = _least(self.reports, "mse")[0]
        quality = decibels(self.experiment, facts, self.reports[label].mse or 0.0)
        unit, poor = ("dB PSNR", 20) if spec.kind == "image" else ("dB", 10)
        text = f"{label} recovered the {spec.kind} to {quality:.1f} {unit} from {spec.M:,} measurements"
        text += f" ({spec.M / spec.N:.0%} of N)"
        if spec.t != "auto" or spec.t_scale != 1:
            text += f"; a real {spec.kind} is compressible, not sparse, so t matters more than the method."
            return Verdict(text, "t not chosen", "Choose t automatically", {"t": "auto", "t_scale": None})
        if quality < poor and all(report.status != Status.CONVERGED for report in self.reports.values()):
            why = self.fault_of_method([label])
            return Verdict(f"{text}: {why.text}.", why.cause, why.mend, why.changes)
        if quality >= poor:
            return Verdict(f"{text}.")
        if spec.snr < poor + 5:
            return Verdict(
                f"{text}: the noise, at {spec.snr:g} dB, allows little more.",
                "noise",
                "Set SNR = 40",
                {"snr": 40},
            )
        more = {"undersampling": min(round(1.5 * spec.M / spec.N + 0.1, 2), 1), "M": None}
        text += f": that is too few for how poorly it compresses in basis={spec.basis}."
        return Verdict(text, "too few measurements", "Measure more" * (spec.M < spec.N), more)

    def without_truth(self) -> Verdict:
        solved = [label for label, report in self.reports.items() if report.status == Status.CONVERGED]
        failed = [label for label in self.reports if label not in solved]
        text = "No method reached the optimum"
        if solved and (result := self.reports[solved[0]].result):
            share = math.sqrt(2 * result.objective) / (self.facts.y_norm or 1)
            text = f"{_names(solved)} reached the certified optimum, with {np.count_nonzero(result.x):,} nonzeros"
            text += f" and a residual of {100 * share:.3g}% of ‖y‖"
        if not failed:
            return Verdict(f"{text}.")
        why = self.fault_of_method(failed)
        lead = f"{text}; {_names(failed)} did not" if solved else text
        return Verdict(f"{lead}: {why.text}.", why.cause, why.mend, why.changes)


_NUMBERS = dict(enumerate(("three", "four", "five", "six", "seven", "eight", "nine"), 3))


def _names(labels: list[str]) -> str:
    if len(labels) > 4:
        return f"{labels[0]} and {len(labels) - 1} others"
    return " and ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))


def _count(iterations: int) -> str:
    return f"{iterations:,} iteration{'s' * (iterations != 1)}"


def _least(reports: dict[str, Report], measure: str) -> list[str]:
    least = min(getattr(report, measure) for report in reports.values())
    return [label for label, report in reports.items() if getattr(report, measure) == least]


def _round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = math.floor(math.log10(max(value, 1e-30)))
    return next(step for digit in (1, 2, 5, 10) if (step := float(f"{digit}e{power}")) >= value)
