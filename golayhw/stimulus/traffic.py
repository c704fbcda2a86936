"""What a source does over a run: its beats, its silences, and the resets between them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import cycle
from math import isqrt

import numpy as np
from numpy.random import Generator

from ..code.gf2 import Ints
from ..model.beats import Flags, input_beats
from ..model.options import SMALLEST, Options
from .words import mixed_words


@dataclass(frozen=True)
class Reset:
    clocks: int = 1
    offered: int = 0  # the source leaves reset this many clocks early, and offers its next beat
    delay: int = 0  # idle clocks before it


@dataclass(frozen=True)
class Traffic:
    """Input beats. A silence or a reset is named by the beat that comes after it.

    In a silence the source waits until the core has had time to deliver all that it holds.
    """

    data: Ints
    last: Flags
    ids: Ints
    silences: tuple[int, ...] = ()
    resets: Mapping[int, Reset] = field(default_factory=lambda: {0: Reset()})


def patience(options: Options, latency: int) -> int:
    """The most clocks for which a core may leave both streams still, while it has work to do.

    The worst case is a word that was cut short: it waits for its turn, and is then filled up.
    """
    return latency + options.period + options.code.n


def default_words(options: Options) -> int:
    """As many random words as Amaranth's simulator runs in seconds."""
    return 4 if options.cycles == SMALLEST else 200


def random_ids(options: Options, beats: int, rng: Generator) -> Ints:
    """An id for each beat, so that a serial word's changes in mid-word."""
    return rng.integers(0, 1 << options.id_bits, beats)


def reset_kinds() -> Iterator[tuple[int, int]]:
    """The `clocks` and `offered` of one reset after another."""
    return cycle([(1, 1), (6, 4), (1, 0), (3, 3), (2, 0)])


def _packets(options: Options, words: int, rng: Generator) -> tuple[Ints, Flags]:
    return input_beats(options, mixed_words(options, words, rng), rng.random(words) < 0.25)


def _short_packets(options: Options, words: int, rng: Generator) -> tuple[Ints, Flags]:
    """Where a word takes several beats, about half end early, and so does the last."""
    data, last = _packets(options, words, rng)
    if (n := len(data) // words) == 1:
        return data, last
    cut = np.append(rng.random(words - 1) < 0.5, True)
    # Clipping favours the two extremes: one symbol, and all but one.
    lengths = np.where(cut, rng.integers(-n // 4, n + n // 4, words).clip(1, n - 1), n)
    last[(np.arange(words) * n + lengths - 1)[cut]] = True
    sent = (np.arange(n) < lengths[:, None]).ravel()
    return data[sent], last[sent]


def random_traffic(options: Options, words: int, latency: int, rng: Generator) -> Traffic:
    """That many whole words from power-up, and a silence. Then rounds of trouble.

    Only a core for a chip, which has no initial values, gets a reset before the words.
    In each round a reset strikes a busy core. Short packets follow, and a silence after them.
    """
    bursts = [_packets(options, words, rng)]
    beats, silences = len(bursts[0][1]), []
    resets = {0: Reset()} if options.asic else {}
    for _, (clocks, offered) in zip(range(max(2, isqrt(words // 6))), reset_kinds()):
        silences.append(beats)
        in_flight = int(rng.integers(latency // options.period + 2)) + 1
        data, last = _short_packets(options, in_flight, rng)
        last[-1] = rng.random() < 0.5  # or else the reset finds a serial word half taken
        beats += len(last)
        resets[beats] = Reset(
            clocks, offered, delay=int(rng.integers(rng.choice([3, latency + 3])))
        )
        bursts += [(data, last), _short_packets(options, int(rng.integers(2, 4)), rng)]
        beats += len(bursts[-1][1])
    data, last = (np.concatenate(column) for column in zip(*bursts))
    return Traffic(data, last, random_ids(options, beats, rng), tuple(silences), resets)
