"""Warnings about a link, cheap enough for every file or pipe that is decoded."""

import math
from collections import deque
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
    log_ratios,
    typical_size,
)
from .posterior import soft_evidence, without_pads

_FEWEST = 8  # words worth the test for noise
_WINDOW = 256  # words
_EARLIER = 7  # windows that count too, since clicks may be rare
_DENSE = 8192  # words, after which only some windows are tested
_WIDEST_GAP = 65_536
_WORST_LINK = 0.12  # its share of wrong bits
_WHAT_FITS = "`golayhw analyze` looks for a code and an alignment that fit"


def _is_noise(code: Code, soft: Floats, patterns: Ints) -> bool:
    """Whether the distances to the code are 100 times likelier in noise than on a usable link."""
    ratios = log_ratios(code, gf2.weights(patterns))
    if len(soft) < _FEWEST or ratios[BIT_ERROR_RATES <= _WORST_LINK].max() > -math.log(100):
        return False
    # A link with deep fades or many erasures shows only in its magnitudes.
    return soft_evidence(code, soft[: _WINDOW // 2]) < math.log(10)


def _tally(code: Code, soft: Floats, patterns: Ints) -> Ints:
    """The large values and how many are wrong, and the same for those just below the median.

    Only words within two bits of the code count, as there the wrong bits are known.
    """
    near, median = gf2.weights(patterns) <= 2, typical_size(soft)
    sizes, wrong = abs(soft[near]), gf2.unpack(patterns[near], code.n)
    # Large is twice the median, or full scale if that clips them too little to make them harmless.
    least = np.clip(sizes.max(initial=0), 1.6 * median, 2 * median)
    large, middling = sizes >= least, (sizes >= median / 2) & (sizes <= median)
    return np.array([large.sum(), wrong[large].sum(), middling.sum(), wrong[middling].sum()])


def _often_wrong(large: int, large_wrong: int, middling: int, middling_wrong: int) -> bool:
    """Whether large values are clearly wrong more than half as often as middling ones.

    In Gaussian noise they are wrong many times less often.
    """
    if large_wrong < max(4, 0.004 * large):
        return False
    due, seen = large / (large + 2 * middling), large_wrong / (large_wrong + middling_wrong)
    if seen <= due:
        return False
    log_ratio = large_wrong * math.log(seen / due)
    if middling_wrong:
        log_ratio += middling_wrong * math.log((1 - seen) / (1 - due))
    return log_ratio > 8


class Monitor:
    """Sees what a decoder is given, and warns at most once, as soon as it has cause.

    It tests after 16, 32, 64, 128 and 256 words, and then each further window, with ever wider
    gaps in a long input. So the size of the batches changes nothing.
    """

    def __init__(self, options: Options, name: str) -> None:
        self._options, self._name, self._warned = options, name, False
        self._seen, self._start, self._stop = 0, 0, 16  # in words; the window that is under way
        self._window: list[NDArray[Any]] = []
        self._tallies: deque[Ints] = deque(maxlen=_EARLIER)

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
            else:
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

    def _warning(self) -> str | None:
        code, soft = self._options.code, self._soft()
        if self._options.core != "decoder" and (soft[:, :-8] > 0).all():
            return None  # bits or bytes that are taken for words, which `Watch` reports
        patterns = code.error_patterns(gf2.pack_array(soft < 0))
        span = f"words {self._start + 1:,} to {min(self._stop, self._seen):,}"
        if _is_noise(code, soft, patterns):
            return f"{span} look like noise, not like words of {code.name}; {_WHAT_FITS}"
        if found := bad_position(code, soft, patterns):
            return (
                f"in {span}, bit {found[0] + 1} is wrong {found[1]:.0%} of the time, as after a "
                f"slip or with another code; {_WHAT_FITS}"
            )
        tally = _tally(code, soft, patterns)
        total = sum(self._tallies, tally).tolist()
        if self._stop >= _WINDOW:
            self._tallies.append(tally)
        if _often_wrong(*total):
            return (
                f"large values are often wrong ({total[1]:,} of {total[0]:,}), as with an FM "
                "receiver's clicks; `golayhw analyze` finds the --scale that clips them"
            )
        return None

    def _test(self) -> None:
        if warning := self._warning():
            self._warned = True
            warn(f"{self._name}: {warning}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: object, traceback: TracebackType | None) -> None:
        if not isinstance(error, Exception) and self._window and not self._warned:
            self._test()
