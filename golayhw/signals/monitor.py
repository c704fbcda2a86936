"""Warnings about a link, cheap enough for every word that is decoded from a file or a pipe."""

import math
from types import TracebackType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..code import gf2
from ..code.gf2 import Ints
from ..code.layout import Code
from ..errors import warn
from ..model.options import Options
from .distances import (
    BIT_ERROR_RATES,
    Floats,
    bad_position,
    error_patterns,
    log_ratios,
    typical_size,
)
from .posterior import soft_evidence, without_pads

_FEWEST = 8  # words worth a test
_WINDOW = 256  # words
_KEPT = 8  # windows, for the test that needs many words
_DENSE = 8192  # words, after which only some windows are tested
_WIDEST_GAP = 65_536
_WORST_LINK = 0.12  # its share of wrong bits
_ODDS = math.log(100)
_SOFT_WORDS = 128
_WHAT_FITS = "`golayhw analyze` looks for a code and an alignment that fit"


def _looks_like_noise(code: Code, patterns: Ints) -> bool:
    """Whether these distances are 100 times likelier in noise than on any usable link."""
    ratios = log_ratios(code, gf2.weights(patterns))
    return bool(ratios[BIT_ERROR_RATES <= _WORST_LINK].max() < -_ODDS)


def _large_and_wrong(code: Code, soft: Floats, patterns: Ints) -> tuple[int, int] | None:
    """How many large values are wrong, and of how many, if that is far too often.

    In Gaussian noise a value of twice the median is wrong many times less often than one near it.
    Only words within two bits of the code count, as there the wrong bits are known.
    """
    near, median = gf2.weights(patterns) <= 2, typical_size(soft)
    sizes, wrong = abs(soft[near]), gf2.unpack(patterns[near], code.n).astype(bool)
    large, middling = sizes > 2 * median, (sizes >= median / 2) & (sizes <= median)
    count, other = int((wrong & large).sum()), int((wrong & middling).sum())
    if count < max(4, 0.004 * large.sum()):
        return None
    # Were large values wrong half as often, this share of those errors would be theirs.
    due, seen = large.sum() / (large.sum() + 2 * middling.sum()), count / (count + other)
    if seen <= due:
        return None
    surprise = count * math.log(seen / due)
    if other:
        surprise += other * math.log((1 - seen) / (1 - due))
    return (count, int(large.sum())) if surprise > 8 else None


class Monitor:
    """Sees what a decoder is given, and warns at most once, as soon as it has cause.

    It tests after 16, 32, 64, 128 and 256 words, and then each further window, with ever wider
    gaps in a long input. So the size of the batches changes nothing.
    """

    def __init__(self, options: Options, name: str) -> None:
        self._options, self._name = options, name
        self._seen, self._start, self._stop = 0, 0, 16  # in words: the window under way
        self._window: list[NDArray[Any]] = []
        self._earlier: list[Floats] = []
        self._warned = False

    def see(self, words: NDArray[Any]) -> None:
        """Take hard words, or rows of soft values just as they are decoded."""
        first, self._seen = self._seen, self._seen + len(words)
        while not self._warned and self._seen > self._start:
            self._window.append(words[max(self._start - first, 0) : self._stop - first].copy())
            if self._seen < self._stop:
                return
            self._test()
            if self._stop < _WINDOW:
                words, first = words[self._stop - first :], self._stop
                self._stop *= 2
                continue
            self._earlier = [*self._earlier, self._soft()][1 - _KEPT :]
            gap = 0 if self._stop < _DENSE else min(self._stop // 8, _WIDEST_GAP)
            self._window, self._start = [], self._stop + gap
            self._stop = self._start + _WINDOW

    def _soft(self) -> Floats:
        """The window's words as soft values, of which positive ones favour 0."""
        options, words = self._options, np.concatenate(self._window)
        if options.core != "decoder":
            return np.where(gf2.unpack(words, options.code.n), -1.0, 1.0)
        soft = words.astype(np.float64)
        if options.soft_format != "llr":
            soft = options.erasure - soft
        if words.dtype.kind != "f":
            soft = soft.clip(-options.max_soft, options.max_soft)
        # A word that is mostly erased says nothing about the code.
        return without_pads(options.code, soft[(soft != 0).sum(axis=1) > options.code.n // 2])

    def _is_noise(self, soft: Floats, patterns: Ints) -> bool:
        if not _looks_like_noise(self._options.code, patterns):
            return False
        # A link with deep fades or many erasures shows only in its magnitudes.
        return soft_evidence(self._options.code, soft[:_SOFT_WORDS]) < 0

    def _doubt(self) -> str | None:
        code, soft = self._options.code, self._soft()
        if self._options.core != "decoder" and (soft[:, :-8] > 0).all():
            return None  # bits or bytes that are taken for words, which `Watch` reports
        recent = np.concatenate([*self._earlier, soft])
        patterns = error_patterns(code, gf2.pack_array(recent < 0))
        newest = patterns[len(recent) - len(soft) :]
        span = f"words {self._start + 1:,} to {min(self._stop, self._seen):,}"
        if len(soft) >= _FEWEST and self._is_noise(soft, newest):
            return f"{span} look like noise, not like words of {code.name}; {_WHAT_FITS}"
        if found := bad_position(code, soft, newest):
            return (
                f"in {span}, bit {found[0] + 1} is wrong {found[1]:.0%} of the time, as after a "
                f"slip or with another code; {_WHAT_FITS}"
            )
        if counts := _large_and_wrong(code, recent, patterns):
            return (
                f"large values are often wrong ({counts[0]:,} of {counts[1]:,}), as with an FM "
                "receiver's clicks; `golayhw analyze` finds the --scale that clips them"
            )
        return None

    def _test(self) -> None:
        if doubt := self._doubt():
            self._warned = True
            warn(f"{self._name}: {doubt}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: object, traceback: TracebackType | None) -> None:
        if not isinstance(error, Exception) and self._window and not self._warned:
            self._test()
