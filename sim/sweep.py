"""Every architecture and fold, with the other options drawn at random: simulated, or proved.

Each is checked as Verilog and as VHDL.
"""

import argparse
from collections.abc import Iterator
from itertools import cycle, product

import numpy as np

from golayhw import Options, generate, prove, tools
from golayhw.code.catalogue import CATALOGUE
from golayhw.files.atomic import write_file
from golayhw.model.beats import input_beats
from golayhw.model.options import CHOICES, SMALLEST
from golayhw.stimulus.traffic import random_traffic
from golayhw.stimulus.words import mixed_words
from golayhw.verify.simulate import open_simulator, run_beats, run_traffic, stall_pattern

from .brute_force import assert_maximum_likelihood

_GHDL_WORDS, _GHDL_CLOCKS = 500, 100_000  # at most, since it is far slower than Verilator


def configurations(seed: int) -> Iterator[Options]:
    rng = np.random.default_rng(seed)
    codes = cycle(rng.permutation([name for name in CATALOGUE if name[:2] != "pf"] + ["pf7"]))
    for arch, cycles in product(CHOICES["arch"], reversed(CHOICES["cycles"])):
        if cycles == SMALLEST and arch != "wagner":
            continue
        others = [name for name in CHOICES if name not in ("core", "arch", "cycles")]
        drawn = {name: CHOICES[name][rng.integers(len(CHOICES[name]))] for name in others}
        yield Options(code=str(next(codes)), arch=arch, cycles=cycles, **drawn)


def simulated(options: Options, name: str, count: int, seed: int) -> list[str]:
    """The faults in words that brute force checks too, and then in traffic with resets."""
    simulator, rng = open_simulator(options, name), np.random.default_rng(seed)
    words, control = mixed_words(options, count, rng), stall_pattern(0.2, rng, options.period)
    run = run_beats(simulator, *input_beats(options, words, rng.random(count) < 0.25), control)
    if run.passed and run.decoded:
        assert_maximum_likelihood(words, run.decoded, options)
    traffic = random_traffic(options, count, simulator.latency, rng)
    return [*run.mismatches, *run_traffic(simulator, traffic, control).mismatches]


def unproved(options: Options) -> list[str]:
    """The claims that fail."""
    with tools.scratch() as directory:
        write_file(vhdl := directory / "core.vhd", generate(options, language="vhdl"))
        proofs = prove(options), prove(options, vhdl=vhdl)
    return [verdict.name for proof in proofs for verdict in proof.verdicts if not verdict.holds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prove", action="store_true")
    parser.add_argument("--words", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    for options in configurations(args.seed):
        if args.prove:
            faults = unproved(options)
        else:
            faults = simulated(options, "verilator", args.words, args.seed)
            count = min(args.words, _GHDL_WORDS, _GHDL_CLOCKS // options.period)
            faults += simulated(options, "ghdl", count, args.seed)
        print("FAILED" if faults else "passed", *options.arguments(), *faults, flush=True)
        if faults:
            raise SystemExit(1)


if __name__ == "__main__":
    main()
