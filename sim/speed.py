"""Words a second: the model and the C header beside komm, and the RTL in Verilator."""

import argparse
import shutil
import time
from collections.abc import Callable
from functools import partial

import komm
import numpy as np
from threadpoolctl import threadpool_limits

from golayhw import Options, decode, quantize
from golayhw.code.gf2 import Ints
from golayhw.model.channel import modulate, transmit
from golayhw.model.search import Array
from golayhw.verify import c
from golayhw.verify.bench import FULL_RATE, Simulator
from golayhw.verify.simulate import open_simulator, run_beats

from .brute_force import bits_of

COMPILERS = ("gcc -O2", "gcc -O3", "clang -O2", "clang -O3")
MODEL = "model, 4-bit integers"


def rates(jobs: dict[str, tuple[Callable[[], object], int]]) -> dict[str, float]:
    """Each job's best run. They take seven turns, so that a slow spell hits them all."""
    best = dict.fromkeys(jobs, 0.0)
    for _ in range(7):
        for name, (work, words) in jobs.items():
            turn_ends = time.perf_counter() + 0.5  # a short job runs again, with a warm cache
            while (start := time.perf_counter()) < turn_ends:
                work()
                best[name] = max(best[name], words / (time.perf_counter() - start))
    return best


def checked_run(simulator: Simulator, words: Ints) -> None:
    if faults := run_beats(simulator, words, np.zeros(len(words), bool), FULL_RATE).mismatches:
        raise SystemExit("\n".join(faults))


def c_jobs(options: Options, words: Array) -> dict[str, Callable[[], object]]:
    """A loop that decodes one word a call, from each compiler there is. Each is checked first."""
    jobs: dict[str, Callable[[], object]] = {}
    for compiler in COMPILERS:
        if not shutil.which(compiler.split()[0]):
            print(f"C, {compiler}: not installed")
            continue
        jobs[f"C, {compiler}"] = job = partial(c.run_c, options, words, compiler)
        if faults := list(c.faults(options, words, job())):
            raise SystemExit("\n".join(faults))
    return jobs


def one_word_a_call(words: Array) -> None:
    """A live receiver's calls to `decode`, beside a bare product with all the codewords."""
    options = Options(code="m17", margin=True)
    signs = modulate(options.code, np.arange(4096)).astype(float, order="C")
    jobs: dict[str, Callable[[], object]] = {
        "bare product": lambda: [(signs @ word).argmax() for word in words],
        "floats": lambda: [decode(word, options) for word in words],
        "4-bit integers": lambda: [decode(word, options) for word in whole],
    }
    whole = quantize(words, options)
    measured = rates({name: (work, len(words)) for name, work in jobs.items()})
    for name, rate in measured.items():
        ratio = measured["bare product"] / rate
        print(f"one word a call, {name}: {1e6 / rate:.1f} µs, {ratio:.1f} times the product")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--single", action="store_true", help="only time one word a call")
    args = parser.parse_args()

    options, rng, count = Options(code="m17"), np.random.default_rng(0), 400_000
    real = transmit(options.code, rng.integers(0, 4096, count), 3, rng)
    one_word_a_call(real[:50])
    if args.single:
        return
    whole = quantize(real, options)
    narrow = whole.astype(np.int8)  # C takes bytes, and the model gets the same

    generator = bits_of(np.array(options.code.generator), 24)
    theirs = komm.ExhaustiveCodewordDecoder(
        komm.BlockCode(generator_matrix=generator), input_type="soft"
    )
    batches = {f"komm {n}": (partial(theirs.decode, real[:n]), n) for n in (100, 1000, 10_000)}
    ours: dict[str, Callable[[], object]] = {
        "model, floats": partial(decode, real, options),
        MODEL: partial(decode, narrow, options),
        **c_jobs(options, narrow),
    }
    for arch in ("viterbi", "wagner"):
        simulator = open_simulator(Options(code="m17", arch=arch), "verilator")
        ours[f"Verilator, {arch}, checked against the model"] = partial(
            checked_run, simulator, whole
        )
    measured = rates({**batches, **{name: (work, count) for name, work in ours.items()}})

    base = max(measured[name] for name in batches)  # komm gets the batch size that suits it best
    print(f"komm {komm.__version__}, floats: {base:,.0f} words/s")
    for name in ours:
        rate = measured[name]
        line = f"{name}: {rate:,.0f} words/s, {rate / base:.1f} times komm"
        if name.startswith("C, "):
            line += f", {rate / measured[MODEL]:.1f} times the model"
        print(line)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
