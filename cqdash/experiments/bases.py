"""Orthonormal bases for signals and images of any size."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pywt
import scipy

from ..core.vectors import Vector


@dataclass(frozen=True)
class Basis:
    """Both directions take flat vectors, or a stack of them as rows."""

    name: str
    shape: tuple[int, ...]

    def analyse(self, signal: Vector) -> Vector:
        return self._transform(signal, inverse=False)

    def synthesise(self, coefficients: Vector) -> Vector:
        return self._transform(coefficients, inverse=True)

    def _transform(self, flat: Vector, inverse: bool) -> Vector:
        if self.name == "identity":
            return flat
        data = flat.reshape(*flat.shape[:-1], *self.shape)
        if self.name == "dct":
            transform = scipy.fft.idctn if inverse else scipy.fft.dctn
            return transform(data, axes=range(-len(self.shape), 0), norm="ortho").reshape(flat.shape)
        data = np.array(data)
        for sides in reversed(self._levels) if inverse else self._levels:
            corner: Any = (..., *map(slice, sides))
            part = data[corner]
            for axis in range(-len(sides), 0):
                # PyWavelets is quick only along the last axis.
                lines, half = part.swapaxes(axis, -1), sides[axis] // 2
                if inverse:
                    lines[...] = pywt.idwt(lines[..., :half].copy(), lines[..., half:].copy(), *self._filter)
                else:
                    lines[..., :half], lines[..., half:] = pywt.dwt(lines.copy(), *self._filter)
        return data.reshape(flat.shape)

    @cached_property
    def _filter(self) -> tuple[pywt.Wavelet, str]:
        return pywt.Wavelet(self.name), "periodization"

    @cached_property
    def _levels(self) -> list[tuple[int, ...]]:
        """The corner that each level splits. An odd last sample is left as it is, which keeps orthonormality."""
        depth = pywt.dwt_max_level(min(self.shape), self._filter[0].dec_len)
        return [tuple((side >> level) // 2 * 2 for side in self.shape) for level in range(depth)]
