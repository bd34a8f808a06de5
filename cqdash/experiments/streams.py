"""Where random numbers come from. A link gives the same problem for good, so none of this may change."""

import numpy as np

_STREAMS = {"matrix": 0, "support": 1, "amplitudes": 2, "noise": 3, "start": 4, "folds": 6}


def stream(seed: int, name: str) -> np.random.RandomState:
    """NumPy promises to keep `RandomState`'s draws, and makes no such promise for `Generator`."""
    return np.random.RandomState([seed, _STREAMS[name]])
