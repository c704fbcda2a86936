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


def _is_four_level(weak: NDArray[Any], strong: NDArray[Any]) -> bool:
    """Whether these could be the two bits of 4-FSK symbols, whose ratios differ in size too.

    There the strong values have two sizes, and the weak ones carry bits of their own. In I/Q pairs
    of BPSK the strong values have one size, and the same noise spreads both.
    """
    level = _level(strong)
    weak, spread = abs(weak) / level, (abs(strong) / level).std()
    rms = np.mean(weak**2) ** 0.5
    if weak.mean() < 0.2:
        return False
    # The mean size of Gaussian noise is only 0.8 of its root mean square.
    if weak.mean() > 0.85 * rms:
        return bool(spread > 1.4 * weak.std() + 0.02)
    return bool(spread > 1.1 * rms)


def warn_of_pairs(values: NDArray[Any], what: str) -> None:
    if values.size < _ENOUGH:
        return
    pairs = values.ravel()[: values.size // 2 * 2].astype(np.float64).reshape(-1, 2)
    weak, strong = sorted(pairs.T, key=_level)
    if _level(weak) < _level(strong) / 2 and not _is_four_level(weak, strong):
        warn(
            f"{what}: every second value is far smaller, as in I/Q pairs; for pairs of floats give "
            "--input-format complex64, or else keep only the real parts"
        )
