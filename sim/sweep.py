"""Every architecture and fold, with the other options drawn at random: simulated, or proved."""

import argparse
from collections.abc import Iterator
from itertools import cycle, product

import numpy as np

from golayhw import Options, prove, simulate
from golayhw.code.catalogue import CATALOGUE
from golayhw.model.options import CHOICES
from golayhw.model.stimulus import mixed_words

from .brute_force import assert_maximum_likelihood


def configurations(seed: int) -> Iterator[Options]:
    rng = np.random.default_rng(seed)
    codes = cycle(rng.permutation([name for name in CATALOGUE if name[:2] != "pf"] + ["pf7"]))
    for arch, cycles in product(CHOICES["arch"], reversed(CHOICES["cycles"])):
        others = ("soft_bits", "soft_format", "serial", "margin")
        drawn = {name: CHOICES[name][rng.integers(len(CHOICES[name]))] for name in others}
        yield Options(code=str(next(codes)), arch=arch, cycles=cycles, **drawn)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prove", action="store_true")
    parser.add_argument("--words", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    for options in configurations(args.seed):
        if args.prove:
            faults = [verdict.name for verdict in prove(options).verdicts if not verdict.holds]
        else:
            words = mixed_words(options, args.words, np.random.default_rng(args.seed))
            run = simulate(options, words, simulator="verilator", stalls=0.2)
            faults = list(run.mismatches)
            if run.passed and run.decoded:
                assert_maximum_likelihood(words, run.decoded, options)
        print("FAILED" if faults else "passed", *options.arguments(), *faults, flush=True)
        if faults:
            raise SystemExit(1)


if __name__ == "__main__":
    main()
