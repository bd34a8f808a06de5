"""Every link key that does not belong to a method. The defaults of version 1 are frozen."""

from ..core.driver import Stopping
from ..core.parameters import Parameter, decades, steps

SIGNALS = ("ecg", "blocks", "bumps", "doppler", "nino")
IMAGES = ("camera", "phantom")
DENSE = ("gaussian", "bernoulli")
WAVELETS = ("haar", "db2", "db4", "db8", "sym4", "sym8", "coif2")

_SIZES = (32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, 2048, 3072, 4096, 6144, 8192)
_ROWS = (
    8,
    16,
    24,
    32,
    48,
    64,
    80,
    96,
    112,
    *range(128, 512, 32),
    512,
    640,
    768,
    1024,
    1536,
    2048,
    3072,
    4096,
)
_COUNTS = (*range(1, 10), *range(10, 60, 5), *range(60, 200, 10), 200, 250, 300, 400, 500)
_SHARES = steps(0.05, 1, 0.05)


def _words(meaning: str, *choices: str) -> Parameter:
    return Parameter(choices[0], "", meaning, None, choices=choices)


PROBLEM = {
    "signal": _words("signal", "spikes", *SIGNALS, *IMAGES),
    "sensing": _words("sensing", *DENSE, "dct", "fourier", "mask"),
    "basis": _words("basis", "identity", "dct", *WAVELETS),
    "N": Parameter(1024, "N", "unknowns", "[1, inf)", slider=_SIZES, kind="integer"),
    "M": Parameter(512, "M", "measurements", "[1, inf)", slider=_ROWS, kind="integer"),
    "undersampling": Parameter(0.5, "M/N", "share measured", "(0, 16]", slider=_SHARES),
    "nonzeros": Parameter(20, "m", "nonzeros", "[0, inf)", slider=_COUNTS, kind="integer"),
    "sparsity": Parameter(0.05, "m/M", "nonzeros per measurement", "(0, 16]", slider=_SHARES),
    "amplitude": Parameter(2.0, "a", "largest amplitude", "[1e-20, 1e20]", slider=decades(-1, 2)),
    "snr": Parameter(40.0, "SNR", "signal to noise, dB", "[-100, inf]", slider=(*steps(0, 80, 5), "inf")),
    "seed": Parameter(0, "seed", "random draw", "[0, 4e9]", slider=tuple(range(31)), kind="integer"),
    "t": Parameter("truth", "t", "radius of the ℓ1 ball", "[0, 1e60]", choices=("truth", "m", "auto")),
    "t_scale": Parameter(1.0, "×t", "factor on the radius", "[0, 1e12]", slider=steps(0.5, 1.5, 0.05)),
    "eps": Parameter(0.0, "ε", "radius of Q", "[0, 1e60]", choices=("noise",)),
    "start": _words("start", "ones", "zeros", "random"),
    "normalize": _words("divide A by √M", "0", "1"),
    "offset": Parameter(0, "offset", "first sample", "[0, inf)", kind="integer"),
    "standardize": _words("centre, and scale the columns", "0", "1"),
}
FILES = ("matrix", "observations", "truth")
RIVALS = {"M": "undersampling", "undersampling": "M", "nonzeros": "sparsity", "sparsity": "nonzeros"}

STOPPING = {
    "kappa": Parameter(Stopping.kappa, "κ", "stop below this MSE", "[0, inf)", slider=decades(-10, -1, (1, 3))),
    "max_iter": Parameter(
        1000, "n", "iteration limit", "[0, inf)", slider=tuple(map(int, decades(1, 4))), kind="integer"
    ),
    "tol": Parameter(Stopping.tol, "tol", "certified within", "[0, 1)", slider=decades(-12, -2, (1,))),
}

# How an experiment is shown. None of these changes a number.
VIEW = {
    "axis": _words("x axis", "iterations", "products", "seconds"),
    "domain": _words("drawn as", "signal", "coefficients"),
    "play": _words("playback", "0", "1"),
    "embed": _words("embedded", "0", "1"),
    "present": _words("large type", "0", "1"),
}
VIEW_TEXT = ("focus", "controls", "file")

SWEEP = {
    "trials": Parameter(
        5, "trials", "seeds for each cell", "[1, inf)", slider=(1, 2, 3, 5, 10, 20, 50), kind="integer"
    ),
    "metric": _words("measure", "iterations", "products", "seconds", "mse", "success"),
    "study": _words("study", "grid", "matters"),
}

ALL = (*PROBLEM, *FILES, *STOPPING, *VIEW, *VIEW_TEXT, *SWEEP, "vary", "methods", "v")
