"""All that a problem is drawn from."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ..core.problem import Traits
from ..files import uploads
from ..settings import current
from . import keys


@dataclass(frozen=True)
class Part:
    """Named arrays of an upload."""

    upload: str
    names: tuple[str, ...]

    def load(self) -> list[Any]:
        upload = uploads.find(self.upload)
        by_name = {entry.name: entry for entry in upload.entries}
        return [upload.load(by_name[name]) for name in self.names]


@dataclass(frozen=True)
class ProblemSpec:
    """What does not apply keeps its default, so equal problems are equal."""

    shape: tuple[int, ...]  # of the signal
    M: int
    signal: str | Part | None  # None when the user gives A and y
    sensing: str | Part  # or the user's A
    basis: str = "identity"
    nonzeros: int = 0
    amplitude: float = 0.0
    snr: float = math.inf
    seed: int = 0
    t: float | str = "truth"
    t_scale: float = 1.0
    eps: float | str = 0.0
    start: str = "zeros"
    normalize: bool = False
    offset: int = 0
    observations: Part | None = None
    truth: Part | None = None
    standardize: bool = False

    @property
    def N(self) -> int:
        return math.prod(self.shape)

    @property
    def kind(self) -> str:
        """spikes, signal, image or data"""
        if self.signal in (None, "spikes"):
            return "spikes" if self.signal else "data"
        return "image" if len(self.shape) == 2 else "signal"

    @property
    def has_truth(self) -> bool:
        return bool(self.signal or self.truth)

    @property
    def seeks_exact(self) -> bool:
        """Whether success means MSE < κ. A real signal is only compressible, and is judged in dB."""
        return self.kind == "spikes" or bool(self.truth)

    @property
    def column_names(self) -> tuple[str, ...]:
        """Of a matrix that was put together from a table."""
        return self.sensing.names if isinstance(self.sensing, Part) and len(self.sensing.names) > 1 else ()

    def with_radius(self, t: float) -> "ProblemSpec":
        return replace(self, t=t, t_scale=1.0)

    @property
    def traits(self) -> Traits:
        return Traits((self.M * (2 if self.sensing == "fourier" else 1), self.N), point_target=self.eps == 0)

    @property
    def work(self) -> float:
        """The cost of a product, in entries of a dense matrix."""
        return self.M * self.N if self.sensing in keys.DENSE or self.kind == "data" else 150 * self.N

    @property
    def memory(self) -> int:
        """Bytes that a run may need."""
        return int(8 * (min(self.work, current().max_entries) + 40 * (self.N + self.M)))
