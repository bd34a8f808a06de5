"""A failure is given its cause, and the mend works."""

import pytest

from cqdash.experiments.link import Link
from tests.support import SMALL, in_process


def test_the_front_page():
    _, reports, optimum, verdict = in_process("")
    assert verdict.text.startswith("All four recovered the signal; hybrid took the fewest iterations")
    assert optimum.certified
    assert optimum.mse < min(report.mse for report in reports.values())


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("t=m&amplitude=1", "t too large"),
        ("t_scale=0.8", "t too small"),
        ("t=0", "t too small"),
        ("t_scale=0.5&snr=25", "t too small"),
        ("M=12", "too few measurements"),
        ("M=12&snr=inf&t=m", "too few measurements"),
        ("snr=10", "noise"),
        ("max_iter=10", "out of iterations"),
        ("max_iter=0", "out of iterations"),
        ("gamma=3", "unproven parameter"),
        ("methods=lopez&lopez.beta=6", "unproven parameter"),
        ("gamma=1e-5", "steps too short"),
        ("methods=qu-xiu&sigma=1e-6", "steps too short"),
        ("methods=byrne&tol=0.1", "tol too loose"),
        ("amplitude=0.01&start=zeros", "kappa too loose"),
        ("snr=0", "noise"),
        ("signal=blocks&gamma=3&t=auto", "unproven parameter"),
        ("signal=blocks&methods=yang,working-set&gamma=3", "unproven parameter"),
        ("signal=blocks&methods=working-set&basis=identity", "basis"),
        ("signal=blocks&t=1", "t too small"),
        ("eps=8", "eps too large"),
        ("methods=pcq", "another problem"),
        ("methods=hsrpa", "scale"),
    ],
)
def test_cause_and_mend(query, cause, seed):
    link = Link.parse(f"{SMALL}&methods=yang,hybrid&seed={seed}&{query}")
    verdict = in_process(link)[3]
    assert verdict.cause == cause, verdict.text
    mended = in_process(link.set(verdict.changes))[3]
    assert not mended.cause, mended.text


def test_a_relaxed_method_outside_the_ball_is_not_converged():
    facts, reports, optimum, _ = in_process(f"{SMALL}&t_scale=0.8&methods=hybrid,byrne")
    assert reports["hybrid"].status == "iteration-limit"
    assert reports["hybrid"].l1 > facts.t
    assert reports["hybrid"].objective < optimum.objective
    assert (reports["byrne"].status, reports["byrne"].objective) == ("converged", pytest.approx(optimum.objective))


def test_a_cause_that_all_share_is_not_laid_on_one():
    assert in_process(f"{SMALL}&max_iter=5")[3].text.endswith(": each ran out of iterations at 5.")


def test_a_real_signal_is_pointed_to_auto():
    assert in_process("signal=blocks&N=256&t=truth")[3].changes["t"] == "auto"
