"""What the decoders would do on a fitted channel, and the input scale that suits it best."""

from dataclasses import replace

import numpy as np

from ..code import gf2
from ..code.gf2 import Ints
from ..model.codec import decode, hard_decode
from ..model.options import Options
from ..model.soft import scale_to
from .distances import Floats, typical_size
from .posterior import Channel, logistic

_SIMULATED = 24_000  # words
_WRONG_BITS = 2.5  # in a simulated word, at least, so that a clean link shows errors too
_PRIOR = 2.0  # the weight of the simulation against the recording, in wrong words


def _rounded(scale: float) -> float:
    """To the digits that a user would type."""
    return float(f"{scale:.3g}")


def _are_independent(soft: Floats) -> bool:
    """Whether a word's magnitudes vary apart. They do not in a fade, nor in a 4-FSK symbol."""
    median = typical_size(soft)
    sizes = np.minimum(abs(soft), 2 * median) / median
    apart = sizes.var(axis=0).sum()
    return bool(0.85 * apart <= sizes.sum(axis=1).var() <= 1.2 * apart)


def _tilt(trust: Floats, n: int) -> float:
    """The factor on these ratios that gives a word enough wrong bits."""
    few = trust[:: len(trust) // 10_000 * 2 + 1]
    tilts = np.geomspace(1, 0.05, 24)
    enough = logistic(-np.outer(tilts, few)).mean(axis=1) * n >= _WRONG_BITS
    return tilts[enough.argmax()] if enough.any() else tilts[-1]


class Forecast:
    """Sends random messages with the recording's magnitudes, and the channel's wrong signs.

    This is importance sampling: signs are flipped more often than on the link, and each word is
    weighted by how much rarer it really is.
    """

    def __init__(self, channel: Channel, options: Options) -> None:
        self._channel, code = channel, channel.code
        self._options = replace(options, core="decoder", soft_format="llr", margin=False)
        rng = np.random.default_rng(0)
        self._sent = rng.integers(1 << code.k, size=_SIMULATED)
        # Each simulated word takes its magnitudes from one recorded word, or else from any.
        self._origin = np.arange(_SIMULATED)
        rows = rng.integers(len(channel.soft), size=(_SIMULATED, code.n))
        if channel.is_noise.any() or not _are_independent(channel.soft):
            self._origin %= len(channel.soft)
            rows = self._origin[:, None]
        self._picks = rows * code.n + np.arange(code.n)

        trust = abs(channel.ratios)
        tilt = _tilt(trust[trust > 0], code.n)
        true, tilted = logistic(-trust), logistic(-tilt * trust)
        # Half of the words are left untilted, which bounds every weight by 2.
        draws, half = rng.random(self._picks.shape), _SIMULATED // 2
        flips = draws < np.vstack([true.take(self._picks[:half]), tilted.take(self._picks[half:])])
        unflipped = np.log((1 - true) / (1 - tilted)).take(self._picks)
        log_odds = (unflipped - (1 - tilt) * trust.take(self._picks) * flips).sum(axis=1)
        self._weights = 2 * np.exp(-np.logaddexp(0, -log_odds)) / _SIMULATED
        self._weights *= 1 - channel.is_noise[rows[:, 0]]
        self._signs = 1 - 2 * (code.bits.T[self._sent] ^ flips).astype(np.int8)

    def _port(self, scale: float) -> Ints:
        top = self._options.max_soft
        with np.errstate(over="ignore"):
            return np.rint(self._channel.soft * scale).clip(-top, top).astype(np.int8)

    def _simulated(self, scale: float) -> Ints:
        return abs(self._port(scale)).take(self._picks) * self._signs

    def _losses(self, scale: float) -> Floats:
        return self._weights * (decode(self._simulated(scale), self._options).message != self._sent)

    def best_scale(self, default: float) -> float:
        """The scale with the fewest wrong words, or `default` if that is about as good."""
        soft, top = self._channel.soft, self._options.max_soft
        median = typical_size(soft)
        small = np.quantile(abs(soft[soft != 0]), 0.1).clip(median / 1000, median / 2)
        coarse = np.geomspace(scale_to(max(top / 4, 0.5), median), scale_to(top, small), 11)
        totals = {each: self._losses(each).sum() for each in map(_rounded, coarse)}
        step = coarse[1] / coarse[0]
        for power in (1 / 2, 1 / 4):
            centre = min(totals, key=totals.__getitem__)
            for each in (_rounded(centre / step**power), _rounded(centre * step**power)):
                totals[each] = self._losses(each).sum()
        best, default = min(totals, key=totals.__getitem__), _rounded(default)
        gains = np.bincount(self._origin, self._losses(default) - self._losses(best))
        if gains.sum() <= 0.05 * totals[best]:
            return default
        # The gain must not be chance, nor rest on a few of the recorded words.
        heavy = np.sort(abs(gains[gains != 0]))[-8:][0]
        gains = gains.clip(-heavy, heavy)
        return best if gains.sum() > 3 * np.sqrt((gains**2).sum()) else default

    def hard_rate(self) -> float:
        """The share of words that the hard decoder gets wrong or flags."""
        channel, code = self._channel, self._channel.code

        def signs(soft: Floats) -> Ints:
            return gf2.pack_array(soft < 0)

        recorded = hard_decode(signs(channel.soft), code)
        wrong = np.where(recorded.uncorrectable, 1, channel.chance_wrong(recorded.message))
        simulated = hard_decode(signs((channel.soft != 0).take(self._picks) * self._signs), code)
        lost = simulated.uncorrectable | (simulated.message != self._sent)
        return _blended(wrong, self._weights[lost].sum() + channel.is_noise.mean())

    def soft_rate(self, scale: float) -> float:
        return self.margins(scale)[0][1]

    def margins(self, scale: float) -> list[tuple[float, float]]:
        """For each least margin: the share of words kept, and the share of those that are wrong."""
        options = replace(self._options, margin=True)
        recorded = decode(self._port(scale), options)
        simulated = decode(self._simulated(scale), options)
        assert recorded.margin is not None and simulated.margin is not None
        wrong = self._channel.chance_wrong(recorded.message)
        losses = self._weights * (simulated.message != self._sent)
        shares = []
        for least in range(options.max_margin + 1):
            kept = recorded.margin >= least
            if not kept.any():
                shares.append((0.0, 0.0))
                continue
            lost = losses[simulated.margin >= least].sum() / kept.mean()
            rate = _blended(wrong[kept], lost + self._channel.is_noise[kept].mean())
            shares.append((float(kept.mean()), rate))
        return shares


def _blended(wrong: Floats, simulated: float) -> float:
    """The recording's own rate if it has many wrong words, and the simulated one if it has few.

    The first holds even if errors come in bursts, and the second reaches far lower.
    """
    if not simulated:
        return float(wrong.mean())
    return float(min((wrong.sum() + _PRIOR) / (len(wrong) + _PRIOR / simulated), 1))
