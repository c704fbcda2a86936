"""Checks what `choose` picks against a full search, in which every core is synthesized and timed.

For each case it measures all architectures and pipelines down to a number of cycles. It then runs
the search of `choose` on those figures, for each fold's rate and for clocks 2% apart, up to one
that no core reaches.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from statistics import mean
from typing import Any

from golayhw import Options, tools
from golayhw.flow.choice import OnDevice, name, on_library, variants
from golayhw.flow.library import Library
from golayhw.flow.search import Trial, search

TOLERANCE = 0.03  # of the size. Another name for a wire moves it by a percent or two.

Table = dict[Options, Trial]


@dataclass(frozen=True)
class Case:
    target: str | None  # or else the library
    core: str
    kept: dict[str, Any] = field(default_factory=dict)
    least_cycles: int = 1


CASES = {
    "up5k": Case("ice40-up5k", "decoder", {"serial": True}, 32),
    "ecp5": Case("ecp5-12k", "decoder", {"soft_bits": 2, "margin": True}, 64),
    "hard": Case("ice40-hx8k", "hard-decoder"),
    "cells": Case(None, "decoder", {"tech": "asic"}, 32),
}


def measure_all(case: Case, library: Library | None) -> Table:
    table = {}
    with tools.scratch() as directory:
        device = OnDevice(directory, str(case.target), seed=1)
        for options in variants(case.core, {"code": "m17", **case.kept}):
            if options.cycles < case.least_cycles:
                continue
            if case.target:
                device.synthesize(options)
                trial = device.time(options)
            else:
                assert library
                trial = on_library(library, options, clock_gating=False)
            print(f"  {name(options)}: {trial.size:,.0f}, {trial.synthesis.mhz} MHz", flush=True)
            table[options] = trial
    return table


def needs(table: Table) -> Iterator[tuple[list[Options], float]]:
    """The cores that give a rate, and a clock in MHz."""
    clocks = [trial.synthesis.mhz for trial in table.values() if trial.synthesis.mhz]
    for period in sorted({options.period for options in table}):
        mhz = 0.95 * min(clocks)
        while mhz < 1.25 * max(clocks):
            yield [options for options in table if options.period <= period], mhz
            mhz *= 1.02


def replay(table: Table, candidates: list[Options], mhz: float) -> tuple[Trial | None, list[Trial]]:
    """The search, with the table in the tools' place."""

    def synthesize(options: Options) -> Trial:
        trial = table[options]
        if trial.synthesis.area:
            return trial
        return replace(trial, synthesis=replace(trial.synthesis, mhz=None))

    return search(candidates, mhz, synthesize, table.__getitem__)


def compare(table: Table) -> bool:
    """Print how the search does. It must find a core if there is one, and of the least size."""
    same, passed, synthesized, timed = 0, True, [], []
    for candidates, mhz in needs(table):
        sizes = [table[options].size for options in candidates if table[options].reaches(mhz)]
        least = min(sizes, default=None)
        best, tried = replay(table, candidates, mhz)
        synthesized.append(len(tried))
        timed.append(sum(trial.synthesis.mhz is not None for trial in tried))
        found = best.size if best else None
        if found == least:
            same += 1
            continue
        print(f"  at {mhz:.1f} MHz from {name(candidates[0])} on: {found}, but {least} is least")
        if found is None or least is None or found > (1 + TOLERANCE) * least:
            passed = False
    print(
        f"  {same} of {len(timed)} choices are the full search's. Of {len(table)} cores it "
        f"synthesized {mean(synthesized):.1f} and timed {mean(timed):.1f} on average, and at most "
        f"{max(synthesized)} and {max(timed)}."
    )
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, help="only these")
    parser.add_argument("--liberty", action="append", metavar="FILE", help="for the case `cells`")
    args = parser.parse_args()
    library = Library(args.liberty) if args.liberty else None
    wanted = args.cases or [title for title, case in CASES.items() if case.target or library]
    if "cells" in wanted and not library:
        parser.error("the case `cells` needs --liberty")
    failed = []
    for title in wanted:
        print(title, flush=True)
        if not compare(measure_all(CASES[title], library)):
            failed.append(title)
    if failed:
        raise SystemExit(f"FAILED: {', '.join(failed)}")


if __name__ == "__main__":
    main()
