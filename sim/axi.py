"""cocotb and cocotbext-axi on the emitted Verilog, over a matrix of idling and backpressure."""

import json
from pathlib import Path

import numpy as np
from cocotb_tools.runner import get_results, get_runner

from golayhw import Options, generate
from golayhw.model.beats import expected_beats, input_beats, input_integers
from golayhw.model.stimulus import mixed_words
from golayhw.tools import scratch

from .cores import CORES


def _packets(options: Options, sizes: tuple[int, ...]) -> list[dict[str, list[int]]]:
    rng, packets = np.random.default_rng(0), []
    for size in sizes:
        last = np.arange(size) == size - 1
        data, last = input_beats(options, mixed_words(options, size, rng), last)
        expected = expected_beats(options, data, last)
        sent = input_integers(options, data)
        packets.append(
            {"sent": sent, "data": expected.data.tolist(), "user": expected.user.tolist()}
        )
    return packets


def run(
    options: Options, directory: Path, sizes: tuple[int, ...] = (1, 40, 2, 7)
) -> tuple[int, int]:
    """How many cases ran, and how many failed. `sizes` are the packets' lengths in words."""
    (directory / "core.v").write_text(generate(options, name="core"))
    (directory / "packets.json").write_text(json.dumps(_packets(options, sizes)))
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
        extra_env={"PACKETS": str(directory / "packets.json")},
        log_file=directory / "cocotb.log",
    )
    return get_results(results)


def main() -> None:
    for options in CORES:
        with scratch() as directory:
            cases, failed = run(options, directory)
            print(f"{cases - failed} of {cases} passed:", *options.arguments(), flush=True)
            if failed:
                raise SystemExit((directory / "cocotb.log").read_text())


if __name__ == "__main__":
    main()
