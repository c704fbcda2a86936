"""Words a second: the model beside komm's exhaustive decoder, and the RTL in Verilator."""

import time
from collections.abc import Callable
from functools import partial

import komm
import numpy as np
from threadpoolctl import threadpool_limits

from golayhw import Options, decode, quantize
from golayhw.model.channel import transmit
from golayhw.verify.simulate import open_simulator, run_beats, stall_pattern

from .brute_force import bits_of


def rate(work: Callable[[], object], words: int) -> float:
    """The best of five runs."""
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return words / min(seconds)


def main() -> None:
    options, rng, count = Options(code="m17"), np.random.default_rng(0), 400_000
    real = transmit(options.code, rng.integers(0, 4096, count), 3, rng)
    whole = quantize(real, options)

    generator = bits_of(np.array(options.code.generator), 24)
    theirs = komm.ExhaustiveCodewordDecoder(
        komm.BlockCode(generator_matrix=generator), input_type="soft"
    )
    # komm is given the batch size that suits it best.
    base = max(rate(partial(theirs.decode, real[:size]), size) for size in (100, 1000, 10_000))
    print(f"komm {komm.__version__}, floats: {base:,.0f} words/s")
    for name, words in (("floats", real), ("4-bit integers", whole)):
        ours = rate(partial(decode, words, options), count)
        print(f"model, {name}: {ours:,.0f} words/s, {ours / base:.0f} times komm", flush=True)

    for arch in ("viterbi", "wagner"):
        simulator = open_simulator(Options(code="m17", arch=arch), "verilator")
        work = partial(run_beats, simulator, whole, np.zeros(count, bool), stall_pattern(0, rng))
        assert work().passed
        print(f"Verilator, {arch}, checked against the model: {rate(work, count):,.0f} words/s")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
