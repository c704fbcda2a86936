"""Where a recording's values have their middle, and how they would reach a core's port."""

from numbers import Real

import numpy as np

from ..errors import InputError
from ..model.options import Options
from ..model.soft import LARGEST_REAL, fitted_scale
from .distances import Floats
from .watch import range_flags


def input_middle(input_max: float) -> float:
    """The erasure among values from 0 to `input_max`: 127 for 255, as at an unsigned port."""
    if not isinstance(input_max, Real) or not 0 < input_max < LARGEST_REAL:
        raise InputError(f"--input-max must be a positive number, not {input_max!r}")
    return input_max // 2 if input_max >= 3 and input_max % 2 == 1 else input_max / 2


def _centred(
    stream: Floats, options: Options, scale: float | None, input_max: float | None
) -> tuple[Floats, float]:
    port, low, high = options.soft_range, stream.min(), stream.max()
    if input_max is not None:
        middle = input_middle(input_max)
        if low < 0 or high > input_max:
            outside = low if low < 0 else high
            raise InputError(f"{outside:g} is outside 0 to --input-max {input_max:g}")
        return middle - stream, options.max_soft / middle
    in_port = port[0] <= low and high <= port[-1]
    if options.soft_format == "unsigned":
        if scale is None and not in_port:
            fix = f"for unsigned values give {range_flags(high, options)}"
            if low < 0:
                fix = "for signed values give --soft-format llr or logit"
            raise InputError(f"the values are outside the range 0 to {port[-1]}; {fix}")
        return options.erasure / (scale or 1) - stream, scale or 1.0
    soft = stream if options.soft_format == "llr" else -stream
    if in_port and np.array_equal(stream, np.rint(stream)):
        return soft, 1.0
    return soft, fitted_scale(soft, options)


def centred(
    stream: Floats, options: Options, scale: float | None, input_max: float | None
) -> tuple[Floats, float]:
    """The values with positive for a 0, and the scale that a core's port gives them by default.

    An erasure becomes 0, and so does NaN.
    """
    soft, known = np.zeros_like(stream), ~np.isnan(stream)
    if not known.any():
        return soft, 1.0
    soft[known], default = _centred(stream[known], options, scale, input_max)
    return soft, default
