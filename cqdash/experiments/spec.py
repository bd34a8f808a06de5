"""The one validation: a link becomes an experiment, or a message for each bad key."""

from dataclasses import dataclass
from typing import Any

from ..core.driver import Stopping
from ..settings import current
from . import keys
from .choices import MethodSpec, parameter_names, read_methods
from .link import Link, LinkError
from .problems import ProblemSpec
from .reader import Reader
from .sources import read_problem


@dataclass(frozen=True)
class Experiment:
    link: Link
    problem: ProblemSpec
    methods: dict[str, MethodSpec]
    stopping: Stopping
    values: dict[str, Any]  # of every key that applies, defaults included
    errors: dict[str, str]  # by key; a bad key has its default above

    @property
    def focus(self) -> str:
        """The method whose recovery is drawn."""
        wanted = self.link.get("focus")
        return wanted if wanted in self.methods else next(reversed(self.methods), "")


def parse(link: Link | str) -> Experiment:
    """Raises `LinkError`, which names every bad key."""
    reader = Reader(Link.parse(link) if isinstance(link, str) else link)
    experiment = _read(reader)
    reader.finish()
    return experiment


def parse_single(link: Link) -> Experiment:
    """As `parse`, where one run must not be mistaken for the sweep that was asked for."""
    if link.get("vary") or link.get("study") == "matters":
        raise LinkError({"vary": "this link is a sweep; run it with `cqdash sweep`, or leave out vary and study"})
    return parse(link)


def read(link: Link) -> Experiment:
    """As `parse`, but a page can still show its controls: the faults are in `errors`."""
    return _read(Reader(link))


def _read(reader: Reader) -> Experiment:
    reader.check_keys({*keys.ALL, *parameter_names()})
    problem = read_problem(reader)
    for key, parameter in (keys.PROBLEM | keys.SWEEP).items():
        if key not in reader.values and key != "signal" and reader.link.get(key) is not None:
            reader.get(key, parameter)  # it does not apply here, but it must make sense
            del reader.values[key]
    for key, parameter in keys.VIEW.items():
        reader.get(key, parameter)

    real = problem.kind in ("signal", "image")
    limits, stop = current(), keys.STOPPING
    stopping = Stopping(
        kappa=reader.get("kappa", stop["kappa"], 0.0 if real else None),
        max_iter=reader.get("max_iter", stop["max_iter"], 300 if problem.kind == "image" else None),
        tol=reader.get("tol", stop["tol"], 1e-4 if real else None),
        time_limit=limits.max_seconds,
    )
    if stopping.max_iter > limits.max_iter:
        reader.refuse("max_iter", f"max_iter is {stopping.max_iter:,}, past the limit of {limits.max_iter:,}")
    methods = read_methods(reader, _DEFAULT_METHODS[problem.kind], problem.traits)
    return Experiment(reader.link, problem, methods, stopping, reader.values, reader.errors)


_DEFAULT_METHODS = {
    "spikes": "yang,qu-xiu,bnouhachem,hybrid",
    "signal": "inertial,working-set",
    "image": "inertial",
    "data": "working-set",
}
