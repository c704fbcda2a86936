"""From a board's name to a bitstream, with the YoWASP tools."""

import importlib
import json
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from amaranth.build import ResourceError
from amaranth.build.run import LocalBuildProducts

from .. import tools
from ..board.protocol import BAUD
from ..board.top import BoardTop, Pins
from ..errors import InputError, ToolError
from ..files.atomic import PathLike, make_directory, write_file
from ..model.options import Options
from . import nextpnr

NAME = "golayhw"


@dataclass(frozen=True)
class Board:
    platform: str  # a class in amaranth_boards
    arch: str
    cycles: int  # the fewest that fit, with the other options at their defaults


BOARDS = {
    "icebreaker": Board("icebreaker.ICEBreakerPlatform", "wagner", 8),
    "ice40-hx8k-evn": Board("ice40_hx8k_b_evn.ICE40HX8KBEVNPlatform", "wagner", 4),
    "ulx3s-12f": Board("ulx3s.ULX3S_12F_Platform", "wagner", 2),
    "ulx3s-25f": Board("ulx3s.ULX3S_25F_Platform", "wagner", 1),
    "ulx3s-45f": Board("ulx3s.ULX3S_45F_Platform", "viterbi", 1),
    "ulx3s-85f": Board("ulx3s.ULX3S_85F_Platform", "viterbi", 1),
    "arty-a7": Board("arty_a7.ArtyA7_35Platform", "wagner", 1),
}


@dataclass(frozen=True)
class Build:
    """What `build` wrote. For a board that needs vendor tools, there is only a `script` to run."""

    options: Options
    clock_mhz: float
    bitstream: Path | None = None
    script: Path | None = None
    mhz: float | None = None  # the fastest clock that timing allows
    used: dict[str, int] | None = None
    available: dict[str, int] | None = None


def _platform_class(board: str) -> Callable[[], Any]:
    if board not in BOARDS:
        raise InputError(f"the board must be one of {', '.join(BOARDS)}, not {board!r}")
    module, name = BOARDS[board].platform.split(".")
    return getattr(importlib.import_module(f"amaranth_boards.{module}"), name)


def _plan(platform: Any, options: Options) -> Any:
    try:
        uart, fail_led, pass_led = (
            platform.request(*resource, dir="-")
            for resource in (("uart", 0), ("led", 0), ("led", 1))
        )
    except ResourceError as error:
        raise InputError(f"the board needs uart 0, led 0 and led 1: {error}") from None
    divisor = round(platform.default_clk_frequency / BAUD)
    top = BoardTop(options, Pins(uart.rx, uart.tx, fail_led, pass_led), divisor)
    return platform.prepare(top, NAME, emit_src=False)


def _commands(plan: Any) -> list[list[str]]:
    return json.loads(plan.files[f"build_{NAME}.json"])["commands"]


def _pack(plan: Any, directory: Path) -> nextpnr.Usage:
    plan.extract(directory)
    (_, *synthesis), (placer, *placement), _ = _commands(plan)
    tools.yowasp("yosys", synthesis, directory, makes=[f"{NAME}.json"])
    # Only the device and its pins; the outputs are the last two arguments.
    arguments = [each for each in placement[:-2] if each != "--quiet"]
    return nextpnr.pack(placer, arguments, directory)


def _fit(
    make_platform: Callable[[], Any], options: Options, plan: Any, directory: Path, *, fold: bool
) -> tuple[Options, Any]:
    """Synthesize in `directory`. Too large a design is folded, or refused with one that fits."""
    usage = _pack(plan, directory)
    if usage.share <= nextpnr.ROUTABLE:
        return options, plan
    plans = {}

    def measure(folded: Options) -> nextpnr.Usage:
        plans[folded.cycles] = _plan(make_platform(), folded)
        return _pack(plans[folded.cycles], directory)

    fitting = nextpnr.fold_to_fit(options, usage, measure)
    if fitting and fold:
        return fitting, plans[fitting.cycles]
    advice = nextpnr.advice(fitting)
    raise ToolError(f"the design needs {usage}, which leaves no room to route; {advice}")


def _program(platform: Any, bitstream: Path) -> None:
    try:
        platform.toolchain_program(LocalBuildProducts(bitstream.parent), NAME)
    except FileNotFoundError as error:
        raise ToolError(
            f"the programmer {error.filename} is not on PATH; install it and load {bitstream}"
        ) from None
    except subprocess.CalledProcessError as error:
        raise ToolError(f"{error.cmd[0]} failed; is the board plugged in?") from None


def build(
    board: str | Callable[[], Any], directory: PathLike, *, program: bool = False, **options: Any
) -> Build:
    """Build the self-testing design for a named board, or for an Amaranth platform class.

    `options` are those of a decoder. Without `cycles`, it is the fastest that fits.
    """
    fold = "cycles" not in options
    make_platform = _platform_class(board) if isinstance(board, str) else board
    if isinstance(board, str):
        options = {"arch": BOARDS[board].arch, "cycles": BOARDS[board].cycles} | options
    chosen, platform = Options("decoder", **options), make_platform()
    open_flow = platform.toolchain in ("IceStorm", "Trellis")
    if program and not open_flow:
        raise InputError(f"this board needs {platform.toolchain}; build without --program")
    if open_flow:
        tools.require_yowasp("icepack" if platform.toolchain == "IceStorm" else "ecppack")
    output, clock_mhz = make_directory(directory), platform.default_clk_frequency / 1e6

    tools.log.info("building with: %s", " ".join(chosen.arguments()[1:]))
    plan = _plan(platform, chosen)
    if not open_flow:
        for name, content in plan.files.items():
            write_file(output / name, content)
        return Build(chosen, clock_mhz, script=output / f"build_{NAME}.sh")

    with tools.scratch() as work:
        chosen, plan = _fit(make_platform, chosen, plan, work, fold=fold)
        _, (placer, *placement), (packer, *packing) = _commands(plan)
        placement = [each for each in placement if each != "--quiet"]
        report = ["--timing-allow-fail", "--report", "report.json"]
        tools.yowasp(placer, [*placement, *report], work, makes=["report.json"])
        placed = nextpnr.read_report(work / "report.json", placement)
        if placed.mhz < clock_mhz:
            path = placed.critical_path
            raise ToolError(
                f"timing is missed: the design reaches {placed.mhz} MHz and the clock is "
                f"{clock_mhz:g} MHz, from {path.start} to {path.end}; no bitstream was written"
            )
        bitstream = f"{NAME}.bin" if packer == "icepack" else f"{NAME}.bit"
        tools.yowasp(packer, packing, work, makes=[bitstream])
        for name in (f"{NAME}.rpt", f"{NAME}.tim", bitstream):
            write_file(output / name, (work / name).read_bytes())
    if program:
        _program(platform, output / bitstream)
    return Build(
        chosen, clock_mhz, output / bitstream, None, placed.mhz, placed.used, placed.available
    )
