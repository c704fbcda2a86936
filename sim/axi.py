"""cocotb and cocotbext-axi on the emitted Verilog, over a matrix of idling and backpressure."""

import json
from pathlib import Path

import numpy as np
from cocotb_tools.runner import get_results, get_runner

from golayhw import Options
from golayhw.export.verilog import core_to_verilog
from golayhw.files.atomic import write_file
from golayhw.model.beats import expected_beats, input_beats, input_integers
from golayhw.model.options import SMALLEST
from golayhw.rtl.axi import make_core
from golayhw.stimulus.traffic import patience, random_ids
from golayhw.stimulus.words import mixed_words
from golayhw.tools import scratch

from .cores import CORES

SIZES, FEW = (1, 40, 2, 7), (1, 2)


def _packets(options: Options, sizes: tuple[int, ...]) -> list[dict[str, list[int]]]:
    rng, packets = np.random.default_rng(0), []
    for number, size in enumerate(sizes):
        last = np.arange(size) == size - 1
        data, last = input_beats(options, mixed_words(options, size, rng), last)
        if len(last) > size and number % 2:  # every other packet of symbols ends in mid-word
            lost = rng.integers(1, options.code.n)
            data, last = data[:-lost], last[lost:]
        expected, ids = expected_beats(options, data, last), random_ids(options, len(last), rng)
        packets.append(
            {
                "sent": input_integers(options, data),
                "ids": ids.tolist(),
                "tdata": expected.data.tolist(),
                "tuser": expected.user.tolist(),
                "tid": ids[expected.first].tolist(),
            }
        )
    return packets


def run(options: Options, directory: Path, sizes: tuple[int, ...] = SIZES) -> tuple[int, int]:
    """How many cases ran, and how many failed. `sizes` are the packets' lengths in words."""
    core = make_core(options)
    plan = {"packets": _packets(options, sizes), "patience": patience(options, core.latency)}
    write_file(directory / "core.v", core_to_verilog(core, "core"))
    write_file(directory / "plan.json", json.dumps(plan))
    runner = get_runner("icarus")
    runner.build(
        sources=[directory / "core.v"],
        hdl_toplevel="core",
        build_dir=directory,
        timescale=("1ns", "1ps"),
    )
    results = runner.test(
        "sim.axi_tests",
        "core",
        extra_env={"PLAN": str(directory / "plan.json")},
        log_file=directory / "cocotb.log",
    )
    return get_results(results)


def main() -> None:
    for options in CORES:
        with scratch() as directory:
            cases, failed = run(options, directory, FEW if options.cycles == SMALLEST else SIZES)
            print(f"{cases - failed} of {cases} passed:", *options.arguments(), flush=True)
            if failed:
                raise SystemExit((directory / "cocotb.log").read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
