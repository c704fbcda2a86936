"""Ten million noisy and hostile words through each parallel decoder's Verilog, in Verilator.

The decoder with one adder gets a hundredth as many. Every word is compared with the model, and
one in a hundred with brute force as well.
"""

import argparse

import numpy as np

from golayhw import Decoded, Options
from golayhw.errors import counted
from golayhw.model.options import CHOICES, HARDWARE_DEFAULTS, SMALLEST, flag
from golayhw.stimulus.words import mixed_words
from golayhw.verify.simulate import open_simulator, run_beats, stall_pattern

from .brute_force import assert_maximum_likelihood

BLOCK, SAMPLE = 200_000, 100


def campaign(options: Options, words: int, seed: int) -> int:
    """Returns how many words were also checked by brute force."""
    simulator, rng, sampled = open_simulator(options, "verilator"), np.random.default_rng(seed), 0
    block = min(BLOCK, -(-words // 3))  # so that each rate of stalls gets its turn
    for start in range(0, words, block):
        soft = mixed_words(options, min(block, words - start), rng)
        stalls = stall_pattern(0.1 * (start // block % 3), rng, options.period)
        run = run_beats(simulator, soft, rng.random(len(soft)) < 0.25, stalls)
        if not run.passed or run.decoded is None:
            raise SystemExit("\n".join(run.mismatches))
        fields = run.decoded.message, run.decoded.errors, run.decoded.uncorrectable
        sample = Decoded(fields[0][::SAMPLE], fields[1][::SAMPLE], fields[2][::SAMPLE])
        assert_maximum_likelihood(soft[::SAMPLE], sample, options)
        sampled += len(sample.message)
    return sampled


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", type=int, default=10_000_000)
    parser.add_argument("--code", default="m17")
    for name, default in HARDWARE_DEFAULTS.items():
        parser.add_argument(flag(name), type=type(default), choices=CHOICES[name], default=default)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    hardware = {name: getattr(args, name) for name in HARDWARE_DEFAULTS}
    for arch, cycles in (("viterbi", 1), ("wagner", 1), ("wagner", SMALLEST)):
        options = Options(code=args.code, arch=arch, cycles=cycles, **hardware)
        words = -(-args.words // 100) if cycles == SMALLEST else args.words
        sampled = campaign(options, words, args.seed)
        run = counted(words, "word")
        print(f"{arch} {cycles}: {run}, all equal to the model; {sampled:,} to brute force too")


if __name__ == "__main__":
    main()
