"""Warnings about input that is valid, but is likely not what the user meant."""

import math
from types import TracebackType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..code import gf2
from ..errors import warn
from ..model.options import Options

# Commands take only files, whose reader has warned already, so they leave this logger out.
ARRAYS = "golayhw.arrays"
_GLANCE = 1024  # words that are looked at first, which nearly always clear an array


def range_flags(top: float, options: Options) -> str:
    """The flags for unsigned soft values that reach `top`."""
    bits = max(2, math.ceil(top).bit_length())
    if bits > 8:
        return f"--input-max {(1 << bits + bits % 2) - 1}"  # converters have even widths
    unsigned = "" if options.soft_format == "unsigned" else "--soft-format unsigned "
    return f"{unsigned}--soft-bits {bits}, or --input-max {(1 << bits) - 1}"


class Watch:
    """Sees all of an input, and warns once at the end, or when its reader stops early.

    `file` is None for an array. `erasure` is the soft value that favours neither bit.
    """

    def __init__(self, options: Options, file: str | None, erasure: float = 0) -> None:
        self._options, self._file, self._erasure = options, file, erasure
        self.format_of_bytes = "packed"  # what would read this file's values as packed bytes
        self._size, self._low, self._high = 0, math.inf, -math.inf
        self._whole, self._bytes, self._heavy = True, True, False

    def see(self, values: NDArray[Any]) -> None:
        if not values.size or (self._size and self._cleared()):
            return
        self._size += values.size
        self._low = min(self._low, values.min().item())
        self._high = max(self._high, values.max().item())
        if self._options.core == "decoder":
            self._whole &= values.dtype.kind != "f" or np.array_equal(values, np.rint(values))
        else:
            self._bytes &= values.itemsize == 1
            self._heavy |= bool((gf2.weights(values) > 3).any())

    def _cleared(self) -> bool:
        if self._options.core != "decoder":
            return self._high > 255
        return self._high > self._erasure if self._erasure else self._low < 0

    def _soft_warning(self) -> str:
        sign = f"above {self._erasure:g}" if self._erasure else "negative"
        if self._high <= 1 and self._whole:
            kind = "bits"
            flags = "use the hard-decoder (--hard), or give --input-max 1"
            fix = flags if self._file else "join each word's bits into one integer for hard_decode"
        elif self._high <= 1:
            kind = "probabilities of a 1"
            fix = "give --input-max 1" if self._file else "pass log((1 - p) / p) as llr"
        else:
            kind = "of a smaller range" if self._erasure else "unsigned"
            flags = range_flags(self._high, self._options)
            fix = f"give {flags}" if self._file else 'set soft_format="unsigned" and soft_bits'
        return f"no soft value is {sign}, so every word decodes alike; if they are {kind}, {fix}"

    def _word_warning(self) -> str | None:
        code, hard = self._options.code, self._options.core == "hard-decoder"
        width, word = (code.n, "word") if hard else (code.k, "message")
        # Small messages are common, and so are light error patterns on the all-zero word.
        whole_words = self._size % -(-width // 8) == 0
        packed = (self._bytes and self._size > 1) or (hard and self._heavy and whole_words)
        if self._high == 1 and self._size >= width:
            seen, meant, file_format = "0 or 1", "bits", "bits"
        elif self._high > 1 and width > 8 and packed:
            seen, meant, file_format = "bytes", "packed", self.format_of_bytes
        else:
            return None
        joined = f"join each {word}'s {width} bits into one integer"
        fix = f"give --input-format {file_format}" if self._file else joined
        return f"each value is taken for a {word}, but all are {seen}; if they are {meant}, {fix}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: object, traceback: TracebackType | None) -> None:
        if isinstance(error, Exception) or not self._size or self._cleared():
            return
        warning = self._soft_warning() if self._options.core == "decoder" else self._word_warning()
        if warning and self._file:
            warn(f"{self._file}: {warning}")
        elif warning:
            warn(warning, ARRAYS)


def _is_plausible(values: NDArray[Any], erasure: float) -> bool:
    """The usual case, which spares a call on one word the cost of a `Watch`."""
    return bool(values.max() > erasure if erasure else values.min() < 0)


def warn_if_mistaken(words: NDArray[Any], options: Options) -> None:
    """Warn about an array that has passed the checks for this core."""
    flat, glance = words.reshape(-1), _GLANCE * options.code.n
    if options.core == "decoder" and flat.size and _is_plausible(flat[:glance], options.erasure):
        return
    with Watch(options, None, options.erasure) as watch:
        watch.see(flat[:glance])
        watch.see(flat[glance:])
