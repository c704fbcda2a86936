"""Error rates by Monte Carlo: random messages, BPSK, white Gaussian noise."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from operator import add
from typing import Any

import numpy as np

from ..code import gf2
from ..code.gf2 import Ints
from ..errors import InputError, ToolError, check_at_least
from ..model.beats import input_beats
from ..model.channel import transmit
from ..model.codec import decode, hard_decode
from ..model.options import Options, OptionsLike, as_options
from ..model.search import Array
from ..model.soft import checked_scale, default_scale, port_values
from . import c
from .bench import FULL_RATE, Simulator
from .simulate import open_simulator, run_beats
from .verilator import VerilatorSimulator
from .workers import workers

# Blocks grow, so that an easy point ends early and a deep one has little overhead.
_FIRST_BLOCK, _LARGEST_BLOCK = 1 << 11, 1 << 16
_Z_95 = 1.959964
MAX_DB = 100
SIMULATORS = ("model", "verilator", "c")


@dataclass(frozen=True)
class ErrorRate:
    """The raw counts at one Eb/N0."""

    ebn0_db: float
    words: int
    word_errors: int
    bit_errors: int
    bits: int

    @property
    def wer(self) -> float:
        return self.word_errors / self.words

    @property
    def ber(self) -> float:
        return self.bit_errors / self.bits

    @property
    def wer_interval(self) -> tuple[float, float]:
        """Wilson's 95% confidence interval for the word error rate."""
        errors, z2 = self.word_errors, _Z_95**2
        spread = _Z_95 * math.sqrt(errors * (1 - self.wer) + z2 / 4)
        low, high = ((errors + z2 / 2 + each) / (self.words + z2) for each in (-spread, spread))
        return low if errors else 0.0, min(high, 1.0)


def _by_model(options: Options, words: Ints) -> Ints:
    hard = options.core == "hard-decoder"
    return (hard_decode(words, options.code) if hard else decode(words, options)).message


def _by_rtl(simulator: Simulator, words: Ints) -> Ints:
    beats = input_beats(simulator.options, words, np.zeros(len(words), bool))
    run = run_beats(simulator, *beats, FULL_RATE)
    if not run.passed:
        raise ToolError(f"the RTL differs from the model: {run.mismatches[0]}")
    return run.output


def _by_c(options: Options, words: Ints) -> Ints:
    messages, _, faults = c.checked_run(options, words)
    if faults:
        raise ToolError(f"the C differs from the model: {faults[0]}")
    return messages


@dataclass(frozen=True)
class _Link:
    """All that a worker needs. A block's noise depends on the seed, the point and its index."""

    options: Options
    scale: float | None  # None: not quantized
    seed: int
    decoder: Callable[[Ints], Ints]  # from port words to messages

    def _decode(self, received: Array) -> Ints:
        options = self.options
        if options.core == "hard-decoder":
            words = gf2.pack_array(received < 0)
        elif self.scale is None:
            return decode(received, replace(options, soft_format="llr")).message
        else:
            soft = np.rint(received * self.scale).clip(-options.max_soft, options.max_soft)
            words = port_values(soft.astype(np.int16), options)
        return self.decoder(words)

    def block(self, ebn0_db: float, index: int, words: int) -> tuple[int, int, int]:
        """(words, word errors, bit errors)."""
        code = self.options.code
        rng = np.random.default_rng([self.seed, round((ebn0_db + MAX_DB) * 1e6), index])
        messages = rng.integers(0, 1 << code.k, words)
        wrong = self._decode(transmit(code, messages, ebn0_db, rng)) ^ messages
        return words, int(np.count_nonzero(wrong)), int(gf2.weights(wrong).sum())


def _blocks(max_words: int) -> Iterator[tuple[int, int]]:
    index, size = 0, _FIRST_BLOCK
    while max_words > 0:
        yield index, min(size, max_words)
        index, max_words, size = index + 1, max_words - size, min(2 * size, _LARGEST_BLOCK)


def _counts(
    link: _Link, ebn0_db: float, max_words: int, executor: Executor | None, ahead: int
) -> Generator[tuple[int, int, int], None, None]:
    """Each block's counts in order, however many are being worked on."""
    pending: deque[Future[tuple[int, int, int]]] = deque()
    try:
        for index, words in _blocks(max_words):
            if executor is None:
                yield link.block(ebn0_db, index, words)
                continue
            pending.append(executor.submit(link.block, ebn0_db, index, words))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _points(ebn0_db: float | Iterable[float]) -> list[float]:
    given: Any = ebn0_db
    if isinstance(given, str) or not np.iterable(given):
        given = [given]
    try:
        points = [float(each) for each in given]
    except (TypeError, ValueError):
        raise InputError(f"Eb/N0 must be a number of dB, or several, not {ebn0_db!r}") from None
    if not all(abs(each) <= MAX_DB for each in points):
        raise InputError(f"Eb/N0 must be between -{MAX_DB} and {MAX_DB} dB")
    return points


def error_rates(
    options: OptionsLike,
    ebn0_db: float | Iterable[float],
    *,
    min_errors: int = 100,
    max_words: int = 10_000_000,
    quantized: bool = True,
    scale: float | None = None,
    simulator: str = "model",
    seed: int = 0,
    jobs: int = 1,
    executor: Executor | None = None,
    on_progress: Callable[[ErrorRate], None] | None = None,
) -> list[ErrorRate]:
    """Measure a decoder at each Eb/N0, until `min_errors` words are wrong or `max_words` are sent.

    `ebn0_db` is one number or several, and the result is a list either way.

    The counts depend on the seed, and not on `jobs` or the `executor`. With an executor, `jobs`
    says how many workers to keep busy. `on_progress` sees the running counts of each point.
    """
    options = as_options(options)
    points = _points(ebn0_db)
    for what, value in (("min errors", min_errors), ("max words", max_words), ("jobs", jobs)):
        check_at_least(what, value, 1)
    link = _link(options, quantized, scale, simulator, check_at_least("the seed", seed, 0))

    rates = []
    with ExitStack() as stack:
        if executor is None and jobs > 1:
            executor = stack.enter_context(workers(jobs))
        for point in points:
            words = word_errors = bit_errors = 0
            with closing(_counts(link, point, max_words, executor, 2 * jobs)) as blocks:
                for counts in blocks:
                    words, word_errors, bit_errors = map(
                        add, (words, word_errors, bit_errors), counts
                    )
                    rate = ErrorRate(point, words, word_errors, bit_errors, words * options.code.k)
                    if on_progress:
                        on_progress(rate)
                    if word_errors >= min_errors:
                        break
            rates.append(rate)
    return rates


def _link(
    options: Options, quantized: bool, scale: float | None, simulator: str, seed: int
) -> _Link:
    if options.core == "encoder":
        raise InputError("error rates are measured on a decoder, not on the encoder")
    if simulator not in SIMULATORS:
        raise InputError(f"the simulator must be model, verilator or c, not {simulator!r}")
    soft = options.core == "decoder"
    if not quantized and not (soft and simulator == "model"):
        raise InputError("only the model of the soft decoder can take unquantized values")
    if scale is not None and not (soft and quantized):
        raise InputError("a scale applies only where soft values are quantized")
    scale = default_scale(options.soft_bits) if scale is None else checked_scale(scale)
    return _Link(options, scale if quantized else None, seed, _decoder(options, simulator))


def _decoder(options: Options, simulator: str) -> Callable[[Ints], Ints]:
    if simulator != "verilator":
        return partial(_by_c if simulator == "c" else _by_model, options)
    rtl = open_simulator(options, simulator)
    if isinstance(rtl, VerilatorSimulator):
        rtl.build()  # once, before the workers race to
    return partial(_by_rtl, rtl)
