"""Soft values: the three port formats, and rounding real numbers to them."""

import math
from contextlib import suppress
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..code.gf2 import Ints
from ..errors import InputError
from ..files.samples import real_parts
from .options import Options, OptionsLike, as_options
from .search import Array

# Sums of larger values could overflow a double.
LARGEST_REAL = 1e300


def _has_mask(values: ArrayLike) -> bool:
    """Whether they are a masked array, or a list of words that has one."""
    if isinstance(values, list | tuple):
        return np.ma.MaskedArray in map(type, values)
    return type(values) is not np.ndarray and np.ma.isMaskedArray(values)


def as_words(values: ArrayLike, options: Options, dtype: type | None = None) -> Array:
    """The values as an array of real numbers, with whole words along its last axis.

    A masked value becomes an erasure.
    """
    n = options.code.n
    try:
        if _has_mask(values):
            values = np.ma.asarray(values).filled(options.erasure)
        array = real_parts(np.asarray(values), "complex samples")
    except ValueError:
        raise InputError(f"every word must have {n} soft values") from None
    if dtype:
        with suppress(TypeError, ValueError, OverflowError):
            array = array.astype(dtype, copy=False)
    if array.dtype.kind not in "iuf":
        hint = "; for bits use hard_decode" if array.dtype.kind == "b" else ""
        raise InputError(f"soft values must be integers or floats{hint}")
    if array.shape[-1:] != (n,):
        raise InputError(f"a word of {options.code.name} has {n} soft values; got {array.shape}")
    return array


def checked_soft(values: ArrayLike, options: Options) -> Array:
    """The values as an array: whole words of finite floats, or of integers that fit the port."""
    array, port = as_words(values, options), options.soft_range
    low, high = (array.min().item(), array.max().item()) if array.size else (0, 0)
    if array.dtype.kind == "f":
        if not -LARGEST_REAL < low <= high < LARGEST_REAL:
            raise InputError(f"soft values must be finite and below {LARGEST_REAL:g}, and not NaN")
    elif low not in port or high not in port:
        raise InputError(
            f"soft value {high if low in port else low} is outside {port[0]} to {port[-1]}; "
            "raise soft_bits, or pass floats"
        )
    return array


def log_likelihoods(values: ArrayLike, options: Options) -> Array:
    """L for each port value: positive favours 0. Integers are clamped as the core clamps them."""
    array = checked_soft(values, options)
    whole = array.dtype.kind != "f"
    array = array.astype(np.int16 if whole else np.float64, copy=False)
    if options.soft_format != "llr":
        array = options.erasure - array
    return array.clip(-options.max_soft, options.max_soft) if whole else array


def port_values(soft: Array, options: Options) -> Array:
    """The port value for each L."""
    return soft if options.soft_format == "llr" else options.erasure - soft


def default_scale(soft_bits: int) -> float:
    """Steps of the quantiser for a noiseless amplitude of 1."""
    return 2.0 ** (soft_bits - 2) + 0.5


def checked_scale(scale: float) -> float:
    if not isinstance(scale, Real | np.ndarray) or not 0 < scale < math.inf:
        raise InputError(f"the scale must be a positive number, not {scale}")
    return scale


def quantize(
    values: ArrayLike, options: OptionsLike | None = None, scale: float | None = None
) -> Ints:
    """Multiply real numbers in the core's soft format by `scale`, round, and clip to the port.

    The default scale brings the mean magnitude to a little over half of full scale. Unsigned values
    are on the port's scale already, so their default is 1.
    """
    options = as_options(options)
    array = checked_soft(as_words(values, options, np.float64), options)
    factor = fitted_scale(array, options) if scale is None else checked_scale(scale)
    low = max(options.soft_range[0], -options.max_soft)
    with np.errstate(over="ignore"):
        rounded = np.rint(array * factor).clip(low, options.soft_range[-1]).astype(np.int64)
    if _has_mask(values):
        rounded[np.ma.getmaskarray(np.ma.asarray(values))] = options.erasure
    return rounded


def scale_to(steps: float, size: float) -> float:
    """The scale that brings a magnitude of `size` to that many steps of the quantiser."""
    scale = steps / float(size)
    if math.isinf(scale):
        raise InputError(f"soft values of about {size:.0e} are too small for any scale")
    return scale


def fitted_scale(values: Array, options: Options) -> float:
    if options.soft_format == "unsigned" or not values.any():
        return 1.0
    return scale_to(default_scale(options.soft_bits), abs(values[values != 0]).mean())
