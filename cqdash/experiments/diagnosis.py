"""One plain sentence on how an experiment went."""

import math

import numpy as np

from ..core.parameters import to_text
from ..core.result import Status
from . import causes
from .causes import Case, Verdict, short
from .runs import Facts, Optimum, Report
from .spec import Experiment

_NUMBERS = dict(enumerate(("three", "four", "five", "six", "seven", "eight", "nine"), 3))


def decibels(experiment: Experiment, facts: Facts, mse: float) -> float:
    """PSNR for an image, and otherwise the ratio of the signal's power to the error's."""
    is_image = experiment.problem.kind == "image"
    power = float(np.abs(facts.views["signal"].values).max()) ** 2 if is_image else facts.power
    return 10 * (math.log10(power or 1e-300) - math.log10(mse or 1e-300))


def judge(experiment: Experiment, facts: Facts, reports: dict[str, Report], optimum: Optimum | None) -> Verdict:
    """`reports` are all final. Until the optimum is known, a failure to recover has the cause "pending"."""
    case = Case(experiment, facts, reports, optimum)
    if not experiment.problem.seeks_exact:
        return _real_signal(case) if experiment.problem.has_truth else _without_truth(case)
    failed = [label for label, report in reports.items() if report.status != Status.RECOVERED]
    if not failed:
        return _success(case)
    lead = (
        "No method recovered the signal"
        if len(failed) == len(reports) > 1
        else f"{names(failed)} did not recover the signal"
    )
    if optimum is None:
        return Verdict(f"{lead}; finding out why…", "pending")
    return (causes.of_problem(case, optimum) or _of_failed(case, failed)).after(lead)


def names(labels: list[str]) -> str:
    if len(labels) > 4:
        return f"{labels[0]} and {len(labels) - 1} others"
    return " and ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _least(reports: dict[str, Report], measure: str) -> list[str]:
    least = min(getattr(report, measure) for report in reports.values())
    return [label for label, report in reports.items() if getattr(report, measure) == least]


def _of_failed(case: Case, failed: list[str]) -> Verdict:
    """The cause that they all share, or else that of the first."""
    if len(failed) == 1:
        return causes.of_method(case, failed[0], "it")
    first, *others = (causes.of_method(case, label, "each") for label in failed)
    return first if all(other == first for other in others) else causes.of_method(case, failed[0], failed[0])


def _success(case: Case) -> Verdict:
    reports, kappa, power = case.reports, case.experiment.stopping.kappa, case.facts.power or 0
    if 0 < causes.LOOSE * power < max(report.mse or 0 for report in reports.values()):
        text = f"The MSE is below κ = {to_text(kappa)}, but that says little: x = 0 has an MSE of {short(power)}."
        tighter = causes.round_up(power / 2000)
        return Verdict(text, "kappa too loose", f"Set κ = {to_text(tighter)}", {"kappa": tighter})
    if len(reports) == 1:
        ((label, report),) = reports.items()
        cost = f"{counted(report.iterations, 'iteration')} and {counted(report.products, 'product')}"
        return Verdict(f"{label} recovered the signal in {cost}.")
    fewest, cheapest = (_least(reports, measure) for measure in ("iterations", "products"))
    everyone = "Both" if len(reports) == 2 else f"All {_NUMBERS.get(len(reports), len(reports))}"
    cost = " and products" if cheapest == fewest else f", {names(cheapest)} the fewest products"
    return Verdict(f"{everyone} recovered the signal; {names(fewest)} took the fewest iterations{cost}.")


def _real_signal(case: Case) -> Verdict:
    spec, reports = case.experiment.problem, case.reports
    unit, poor = ("dB PSNR", 20) if spec.kind == "image" else ("dB", 10)
    quality = {label: decibels(case.experiment, case.facts, report.mse or 0) for label, report in reports.items()}
    best = max(quality, key=quality.__getitem__)
    measured = f"from {counted(spec.M, 'measurement')} ({spec.M / spec.N:.0%} of N)"
    lead = f"{best} recovered the {spec.kind} to {quality[best]:.1f} {unit} {measured}"
    if quality[best] < poor:
        lead = f"The {spec.kind} was not recovered" + f" beyond {quality[best]:.1f} {unit}" * (quality[best] > 0)
    is_chosen = spec.t == "auto" and spec.t_scale == 1
    choose = ("Choose t automatically", {"t": "auto", "t_scale": None})
    if quality[best] < poor and not is_chosen and case.facts.t < (l1 := case.facts.truth_l1 or 0) / 2:
        text = f"t = {short(case.facts.t, 4)} is too small for ‖x*‖₁ = {short(l1, 4)}"
        return Verdict(text, "t too small", *choose).after(lead)
    # A poor run is itself at fault, unless one that converged is about as poor.
    converged = [quality[label] for label, report in reports.items() if report.status == Status.CONVERGED]
    bar = min(poor, max(converged, default=math.inf) - 3)
    failed = [label for label, report in reports.items() if report.status != Status.CONVERGED and quality[label] < bar]
    if failed and quality[best] >= poor:
        return _of_failed(case, failed).after(f"{lead}, but {names(failed)} did not")
    if failed:
        return causes.of_method(case, failed[0], failed[0]).after(lead)
    if not is_chosen:
        text = f"{lead}; a real {spec.kind} is compressible, not sparse, so t matters more than the method."
        return Verdict(text, "t not chosen", *choose)
    if quality[best] >= poor:
        return Verdict(f"{lead}.")
    if spec.snr < poor + 5:
        why = Verdict(f"the noise, at {spec.snr:g} dB, allows little more", "noise", "Set SNR = 40", {"snr": 40})
    elif spec.basis == "identity":
        why = Verdict("its samples themselves are not sparse", "basis", "Use a basis that suits it", {"basis": None})
    else:
        more = {"undersampling": min(round(1.5 * spec.M / spec.N + 0.1, 2), 1), "M": None}
        text = f"it compresses too poorly in basis={spec.basis} to be found {measured}"
        why = Verdict(text, "too few measurements", "Measure more" * (spec.M < spec.N), more)
    return why.after(lead)


def _without_truth(case: Case) -> Verdict:
    solved = [label for label, report in case.reports.items() if report.status == Status.CONVERGED]
    failed = [label for label in case.reports if label not in solved]
    if not (solved and (result := case.reports[solved[0]].result)):
        return causes.of_method(case, failed[0], failed[0]).after("The optimum was not reached")
    share = math.sqrt(2 * result.objective) / (case.facts.y_norm or 1)
    fit = "an exact fit" if share < 1e-9 else f"a residual of {short(100 * share, 3)}% of ‖y‖"
    support = counted(int(np.count_nonzero(result.x)), "nonzero")
    text = f"{names(solved)} reached the certified optimum, with {support} and {fit}"
    if failed:
        return _of_failed(case, failed).after(f"{text}; {names(failed)} did not")
    if share > 0.9 and case.reports[solved[0]].l1 > 0.999 * case.facts.t > 0:
        larger = {"t": short(4 * case.facts.t, 3), "t_scale": None}
        return Verdict(f"{text}: at this t little of y is explained.", "t too small", f"Try t = {larger['t']}", larger)
    return Verdict(f"{text}.")
