"""Which code a stream is in, and where its words start."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..code import gf2
from ..code.gf2 import Ints
from ..code.layout import Code
from .distances import Floats, bad_position, distance_ratios, log_ratios
from .posterior import soft_evidence

# Log-likelihood ratios. Hundreds of readings are tried, so each needs more than the user's own.
_ENOUGH = 5.0
ENOUGH_AMONG_MANY = 13.0
_SLIPPED = 40.0
_NOISE_SHARES = np.array([0, 0.003, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97])
_SOFT_WORDS = 1000


class Stream:
    """Soft values in air order, of which positive ones favour 0."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        # An erasure gets a random sign, or silence would pass for the all-zero codeword.
        coins = np.random.default_rng(0).random(len(values)) < 0.5
        bits = np.concatenate([np.where(values == 0, coins, values < 0), np.zeros(24, bool)])
        self.next_24 = np.zeros(len(values), np.int64)  # the signs from each place on
        for offset in range(24):
            self.next_24 = self.next_24 << 1 | bits[offset : offset + len(values)]
        self.heard_before = np.concatenate([[0], np.cumsum(values != 0)])


class Reading:
    """A stream, taken for words of one code after `skip` values.

    There are hundreds of these, so each computes its arrays again rather than keep them.
    """

    def __init__(self, stream: Stream, code: Code, skip: int) -> None:
        self.stream, self.code, self.skip = stream, code, skip
        distances = gf2.weights(self._patterns())
        self.words = len(distances)
        # By [share of words that are noise, bit error rate of the others].
        self._fit = log_ratios(code, distances, _NOISE_SHARES)
        self.evidence = float(self._fit.max())

    def _starts(self) -> Ints:
        """Where each whole word starts, leaving out those that are nearly all erased."""
        n, heard = self.code.n, self.stream.heard_before
        starts = np.arange(self.skip, len(heard) - n, n)
        return starts[heard[starts + n] - heard[starts] > n // 3]

    def _signs(self) -> Ints:
        return self.stream.next_24[self._starts()] >> 24 - self.code.n

    def _patterns(self) -> Ints:
        return self.code.error_patterns(self._signs())

    def _mixed(self) -> NDArray[np.bool_]:
        """Which words are no run of one bit. Such a run fits most codes, at any alignment."""
        ones = gf2.weights(self._signs())
        return (ones > 4) & (ones < self.code.n - 4)

    def soft(self) -> Floats:
        return self.stream.values[self._starts()[:, None] + np.arange(self.code.n)]

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.code.n, self.code.k, len(self.code.pads)

    @cached_property
    def bad_position(self) -> tuple[int, float] | None:
        return bad_position(self.code, self.soft(), self._patterns())

    @cached_property
    def repeats(self) -> bool:
        """Whether it is nearly all one codeword, which many other readings may hold too."""
        patterns = self._patterns()
        codewords, near = self._signs() ^ patterns, gf2.weights(patterns) <= 2
        if near.sum() < 4:
            return False
        kinds, counts = np.unique(codewords, return_counts=True)
        same = codewords == kinds[counts.argmax()]
        return bool(same.mean() >= 0.6 and same[near].mean() >= 0.9)

    @property
    def is_oversampled(self) -> bool:
        """Whether the signs of varied words change less than half as often as random bits do."""
        signs, n = self._signs()[self._mixed()], self.code.n
        changes = gf2.weights((signs ^ signs >> 1) % (1 << n - 1))
        return len(signs) >= 16 and bool(changes.mean() < (n - 1) / 4) and not self.repeats

    def is_mostly_noise(self, lead: float) -> bool:
        """Whether it is likelier, by more than `lead`, that most words are noise than half."""
        return bool(self._fit[_NOISE_SHARES <= 0.5].max() < self.evidence - lead)

    def shows_code(self, enough: float) -> bool:
        """Whether it is so much likelier than noise. Weak links need their magnitudes for that."""
        if self.evidence >= enough:
            return True
        return soft_evidence(self.code, self.soft()[:_SOFT_WORDS]) >= enough

    def beats(self, other: "Reading") -> bool:
        # By the word, since a skip can cost a reading one, which must not count against it.
        own, theirs = self.evidence / self.words, other.evidence / other.words
        if self.shape != other.shape:
            theirs *= 2  # a code with more checks has more evidence, even in words that both hold
        words = min(self.words, other.words)
        lead = (own - theirs) * words
        # Readings that are both true differ by chance, with a deviation of 4 or less a word.
        return lead > _ENOUGH and (lead > 20 * words**0.5 or not other.repeats)

    def running_evidence(self, places: Floats) -> Floats:
        """The evidence before each place, but for runs of one bit."""
        rate = np.unravel_index(self._fit.argmax(), self._fit.shape)[1]
        patterns = self._patterns()
        each = np.log(0.9 * distance_ratios(self.code)[rate] + 0.1)[gf2.weights(patterns)]
        each[~self._mixed()] = 0
        return np.interp(places, self._starts(), np.cumsum(each))


@dataclass(frozen=True)
class Slip:
    """A stretch of the stream, in shares of its length, in which the words start elsewhere."""

    start: float
    stop: float
    skip: int


def _slip(given: Reading, others: Iterable[Reading]) -> Slip | None:
    """The stretch that another alignment fits by the widest lead, if the rest fits as given."""
    shares = np.linspace(0, 1, 101)
    places = shares * len(given.stream.values)
    own, widest, found = given.running_evidence(places), _SLIPPED, None
    for other in others:
        running = other.running_evidence(places)
        lead = running - own
        gains = lead - np.minimum.accumulate(lead)
        stop = int(gains.argmax())
        start = int(lead[: stop + 1].argmin())
        inside = min(gains[stop], running[stop] - running[start])
        outside = min(gains[stop] - lead[-1], own[-1] - own[stop] + own[start])
        if inside > widest and outside > _SLIPPED / 2:
            widest, found = inside, Slip(shares[start], shares[stop], other.skip)
    return found


@dataclass(frozen=True)
class Search:
    given: Reading
    matches: list[Reading]  # best first, but the given one leads if it is among them
    slip: Slip | None = None
    inverted: bool = False  # whether the given code fits only with every bit inverted

    @property
    def fits(self) -> bool:
        return self.given in self.matches


def is_constant(values: Floats) -> bool:
    return not ((values < 0).any() and (values > 0).any())


def search(values: Floats, code: Code, known: Iterable[Code]) -> Search:
    """Try `code`, and each known one, at every alignment."""
    stream = Stream(values)
    given = Reading(stream, code, 0)
    if not given.words or is_constant(values):
        return Search(given, [])
    codes = [code, *(each for each in known if each != code)]
    places = [(each, skip) for each in codes for skip in range(each.n)][1:]
    others = [each for place in places if (each := Reading(stream, *place)).words]
    ranked = sorted([given, *others], key=lambda each: -each.evidence)
    best_of_shape = {each.shape: each for each in reversed(ranked)}
    leaders = [each for each in best_of_shape.values() if each.evidence >= ENOUGH_AMONG_MANY]

    inverse = Reading(Stream(-values), code, 0)
    if inverse.evidence >= ENOUGH_AMONG_MANY and inverse.evidence > 2 * ranked[0].evidence:
        return Search(given, [], inverted=True)

    def holds(reading: Reading, enough: float, lead: float) -> bool:
        if reading.is_mostly_noise(lead) or any(each.beats(reading) for each in leaders):
            return False
        return reading.shows_code(enough) and not reading.bad_position

    # Of the doubtful ones, only the first few are worth the sum over all codewords.
    likely = [*ranked[:3], *(each for each in ranked[3:] if each.evidence >= ENOUGH_AMONG_MANY)]
    matches = [each for each in likely if each is not given and holds(each, ENOUGH_AMONG_MANY, 2)]
    # One side of a slip is the best alignment. Two near misses would lead each other by turns.
    best, *rest = (each for each in ranked if each.code is code)
    slip = None
    if not given.repeats and not any(each.beats(best) for each in leaders):
        slip = _slip(given, rest if best is given else [best])
    if holds(given, _ENOUGH, _ENOUGH) and not (slip and slip.stop - slip.start >= 0.25):
        matches.insert(0, given)
    return Search(given, matches, slip)
