"""How a signal is measured. Each map takes the coefficients in a basis to the measurements."""

import math

import numpy as np
import scipy
from scipy.sparse.linalg import LinearOperator

from ..core.vectors import Vector
from .bases import Basis
from .streams import stream


def dense(kind: str, M: int, basis: Basis, seed: int, normalize: bool) -> Vector:
    """Drawn row by row, so one more measurement keeps the earlier ones."""
    random, A = stream(seed, "matrix"), np.empty((M, math.prod(basis.shape)))
    for rows in np.array_split(A, min(A.size // 2**20 + 1, M)):
        drawn = random.standard_normal(rows.shape)
        rows[...] = basis.analyse(drawn if kind == "gaussian" else np.sign(drawn))
    if normalize:
        A /= math.sqrt(M)
    return A


def matrix_free(kind: str, M: int, basis: Basis, seed: int) -> LinearOperator:
    """M of the N outputs of a fast orthonormal transform. A Fourier sample gives two real measurements."""
    random, shape, N = stream(seed, "matrix"), basis.shape, math.prod(basis.shape)
    waits = random.standard_exponential(N)  # the M shortest are a sample without replacement
    if kind == "fourier":
        waits /= _density(shape)
        waits[0] = 0  # the mean is always measured
    kept = np.sort(np.argpartition(waits, M - 1)[:M])
    signs = np.sign(random.standard_normal(N)) if kind == "dct" else None

    def forward(x: Vector) -> Vector:
        signal = basis.synthesise(x.ravel())
        if kind == "fourier":
            return scipy.fft.fftn(signal.reshape(shape), norm="ortho").ravel()[kept].view(float)
        return (signal if signs is None else scipy.fft.dct(signs * signal, norm="ortho", overwrite_x=True))[kept]

    def adjoint(y: Vector) -> Vector:
        filled = np.zeros(N, complex if kind == "fourier" else float)
        filled[kept] = np.ascontiguousarray(y.ravel(), float).view(filled.dtype)
        if kind == "fourier":
            filled = scipy.fft.ifftn(filled.reshape(shape), norm="ortho", overwrite_x=True).real.ravel()
        elif signs is not None:
            filled = signs * scipy.fft.idct(filled, norm="ortho", overwrite_x=True)
        return basis.analyse(filled)

    return LinearOperator((M * (2 if kind == "fourier" else 1), N), forward, adjoint, dtype=float)


def _density(shape: tuple[int, ...]) -> Vector:
    """Low frequencies, where most of a picture lies, are measured far more often."""
    axes = np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij", sparse=True)
    return (1 / (1 + sum(axis**2 for axis in axes) / 0.05**2) ** 1.5).ravel()
