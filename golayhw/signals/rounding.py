"""A warning for a scale so small that rounding erases most of the input."""

from types import TracebackType
from typing import Self

import numpy as np

from ..code.gf2 import Ints
from ..errors import warn
from ..model.options import Options
from ..model.search import Array
from ..model.soft import default_scale

_KEPT = 100_000  # values from which a better scale is found


class Rounding:
    """Sees an input as it is rounded, and warns once at the end, or when its reader stops early.

    `file` is None for an array.
    """

    def __init__(self, options: Options, file: str | None) -> None:
        self._options, self._file = options, file
        self._given = self._lost = self._kept = 0
        self._sizes: list[Array] = []

    def see(self, values: Array, rounded: Ints) -> None:
        """In both, 0 is the erasure. A value that was one already is not counted."""
        given = np.count_nonzero(values)
        lost = given - np.count_nonzero(rounded)
        self._given, self._lost = self._given + int(given), self._lost + int(lost)
        if 2 * lost > given and self._kept < _KEPT:
            sizes = abs(values[values != 0])
            self._sizes.append(sizes[:: len(sizes) // _KEPT + 1])
            self._kept += len(self._sizes[-1])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: object, traceback: TracebackType | None) -> None:
        if isinstance(error, Exception) or 2 * self._lost <= self._given:
            return
        if self._given < self._options.code.n:
            return
        # The median, unlike the mean, is not moved by a few huge values.
        scale = default_scale(self._options.soft_bits) / float(
            np.median(np.concatenate(self._sizes))
        )
        lost = f"{self._lost / self._given:.0%} of the values round to 0, which erases them"
        if self._file:
            fix = f"give --scale {scale:.3g}, or the scale that `golayhw analyze` finds"
            warn(f"{self._file}: {lost}; {fix}")
        else:
            warn(f"{lost}; round them with scale={scale:.3g}, or the scale that analyze finds")


def warn_of_rounding(values: Array, rounded: Ints, options: Options) -> None:
    """Warn about an array that `quantize` has rounded."""
    if options.soft_format != "unsigned":
        with Rounding(options, None) as rounding:
            rounding.see(values, rounded)
