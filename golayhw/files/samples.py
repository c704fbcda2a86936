"""Signs that samples are not the real numbers that they are taken for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import warn

_ENOUGH = 96  # values, below which noise alone can give these signs


def _level(values: NDArray[Any]) -> float:
    with np.errstate(over="ignore"):
        return float(abs(values.astype(np.float64)).mean()) if values.size else 0.0


def real_parts(values: NDArray[Any], what: str) -> NDArray[Any]:
    """BPSK has its signal in the real parts, and only noise in the imaginary ones."""
    if values.dtype.kind == "c" and _level(values.imag) > 0.8 * _level(values.real):
        warn(
            f"{what}: only the real parts are decoded, but the imaginary parts are about as large "
            "or larger; correct the carrier's phase, or split QPSK into its bits"
        )
    return values.real


def doubt_pairs(values: NDArray[Any], what: str) -> None:
    weak, strong = sorted(_level(values.ravel()[start::2]) for start in (0, 1))
    if values.size >= _ENOUGH and weak < strong / 2:
        warn(
            f"{what}: every second value is far smaller, as in I/Q pairs; for pairs of floats give "
            "--input-format complex64, or else keep only the real parts"
        )
