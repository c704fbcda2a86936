"""Measure the proofs by the random faults that they find. Each goes into the netlists they read."""

import argparse
from collections import Counter
from collections.abc import Iterator
from random import Random

from golayhw import Options, Verdict
from golayhw.export.netlist import Design
from golayhw.export.verilog import core_design
from golayhw.model.options import SMALLEST
from golayhw.proof.generated import lemmas_of
from golayhw.proof.logic.argument import GAVE_UP, Ledger
from golayhw.proof.prove import specify
from golayhw.proof.statement.claims import claim_core
from golayhw.rtl.axi import make_core

from .mutants import random_mutant, same_logic, simulated

CORES = [
    Options("encoder", code="m17", id_bits=1),
    Options("encoder", code="ale-b", serial=True, reset="low"),
    Options("hard-decoder", code="p25-18"),
    Options("hard-decoder", code="sik", serial=True, id_bits=2),
    Options(code="m17", cycles=2, soft_bits=3, pipeline="half"),
    Options(code="dcs", cycles=16, soft_bits=3, soft_format="unsigned", serial=True),
    Options(code="dmr-20", arch="wagner", cycles=16, soft_bits=2, margin=True),
    Options(code="ale-b", arch="wagner", cycles=4, soft_bits=3, soft_format="logit"),
    Options(code="m17", arch="wagner", cycles=4096, soft_bits=2, serial=True),
    Options("hard-decoder", code="m17", tech="asic", pipeline="none", reset="async-low"),
]
KILLED, UNDECIDED, EQUIVALENT, HARMLESS, ESCAPED = OUTCOMES = (
    "killed",  # a claim fails
    "undecided",  # a claim fails only because the solver gave up
    "equivalent",  # the module's logic is proved to be the same
    "harmless",  # it is not, but simulation agrees that the core is still right
    "escaped",  # the proof passes, and simulation finds a difference
)


class _FailedError(Exception):
    pass


def first_failure(design: Design, changed: str | None = None) -> Verdict | None:
    def stop(verdict: Verdict) -> None:
        if not verdict.holds:
            raise _FailedError(verdict)

    spec = specify([*design.values()][-1].block.core.options)
    try:
        claim_core(spec, design, [], lambda: lemmas_of(design), Ledger(stop), changed)
    except _FailedError as failure:
        return failure.args[0]
    return None


def outcomes(options: Options, count: int, seed: int, words: int) -> Iterator[tuple[str, str]]:
    """What becomes of each mutant of a core, and the details."""
    design, rng = core_design(make_core(options)), Random(f"{seed} {options.arguments()}")
    if fault := first_failure(design) or simulated(design, words):
        raise SystemExit(f"the core fails with no mutation: {fault}")
    seen = set[str]()
    while len(seen) < count:
        mutant, module, change = random_mutant(design, rng)
        if (name := f"{module}: {change}") in seen:
            continue
        seen.add(name)
        if failure := first_failure(mutant, module):
            gave_up = str(failure.fault).startswith(GAVE_UP)
            yield UNDECIDED if gave_up else KILLED, f"{name}; {failure.name}: {failure.fault}"
        elif same_logic(design[module], mutant[module]):
            yield EQUIVALENT, name
        elif faults := simulated(mutant, words):
            yield ESCAPED, f"{name}; {faults[0]}"
        else:
            yield HARMLESS, name


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mutants", type=int, default=40, help="for each core")
    parser.add_argument("--words", type=int, default=200, help="simulated for a survivor")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cores", type=int, nargs="+", choices=range(len(CORES)), help="by index")
    args = parser.parse_args()
    rows, escaped = [], 0
    for options in [CORES[i] for i in args.cores] if args.cores else CORES:
        counts, words = Counter[str](), args.words // (10 if options.cycles == SMALLEST else 1)
        for outcome, details in outcomes(options, args.mutants, args.seed, words):
            counts[outcome] += 1
            print(f"{outcome:11}{details}", flush=True)
        rows.append([f"`{' '.join(options.arguments())}`", *(str(counts[x]) for x in OUTCOMES)])
        escaped += counts[ESCAPED]
    for row in (["core", *OUTCOMES], ["---"] * (1 + len(OUTCOMES)), *rows):
        print("|", " | ".join(row), "|")
    if escaped:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
