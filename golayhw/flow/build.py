"""From a board's name to a bitstream, with a decoder that fits it and meets its clock."""

import importlib
import os
import subprocess
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from amaranth.build.run import LocalBuildProducts

from .. import tools
from ..board.pins import request_pins
from ..board.protocol import BAUD
from ..board.top import BoardTop
from ..errors import InputError, ToolError
from ..files.atomic import PathLike, check_writable, write_files
from ..model.options import CHOICES, HARDWARE_DEFAULTS, SMALLEST, Options, flag
from . import fitting
from .bitstream import NAME, TOOLCHAINS, Steps
from .nextpnr import NoRoomError, Placement

# The options that must keep their defaults, and why.
FIXED_OPTIONS = {
    "id_bits": "its core's ports are not brought out",
    "reset": "it resets its core by itself",
    "tech": "it holds an FPGA",
}


@dataclass(frozen=True)
class Board:
    platform: str  # a class in amaranth_boards
    arch: str
    cycles: int  # a fold that fits, with the other options at their defaults
    serial: bool = False


BOARDS = {
    "icestick": Board("icestick.ICEStickPlatform", "wagner", SMALLEST, serial=True),
    "icebreaker": Board("icebreaker.ICEBreakerPlatform", "wagner", 8),
    "ice40-hx8k-evn": Board("ice40_hx8k_b_evn.ICE40HX8KBEVNPlatform", "wagner", 4),
    "tang-nano-9k": Board("tang_nano_9k.TangNano9kPlatform", "wagner", 4),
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


def _first_choice(board: Board | None, given: dict[str, Any], *, timed: bool) -> Options:
    """The decoder to try first. A light pipeline is only for tools that report its timing."""
    defaults: dict[str, Any] = {"pipeline": "quarter"} if timed else {}
    if board:
        cycles = min(board.cycles, fitting.folds(given.get("arch", board.arch))[-1])
        arch = "wagner" if given.get("cycles") == SMALLEST else board.arch
        defaults |= {"arch": arch, "cycles": cycles, "serial": board.serial}
    options = Options("decoder", **defaults | given)
    for name, reason in FIXED_OPTIONS.items():
        if (value := getattr(options, name)) != HARDWARE_DEFAULTS[name]:
            raise InputError(f"{flag(name)} {value} does not apply to a board: {reason}")
    return options


def _plan(platform: Any, options: Options) -> Any:
    tools.log.info("building with: %s", " ".join(options.arguments()[1:]))
    divisor = round(platform.default_clk_frequency / BAUD)
    top = BoardTop(options, request_pins(platform), divisor)
    # Yosys would spend twice the LUTs on a Gowin part, for speed that no board's clock needs.
    overrides = {"synth_opts": "-nowidelut"} if platform.toolchain == "Apicula" else {}
    return platform.prepare(top, NAME, emit_src=False, **overrides)


def _search(
    prepare: Callable[[Options], Steps], options: Options, given: Collection[str], clock_mhz: float
) -> tuple[Options, Steps, Placement]:
    """Fold until it fits, and deepen the pipeline until it meets the clock, unless told which."""

    def place(tried: Options) -> tuple[Steps, Placement]:
        steps = prepare(tried)
        return steps, steps.place()

    def check_room(tried: Options) -> None:
        prepare(tried).check_room()

    while True:
        try:
            steps, placed = place(options)
        except NoRoomError as error:
            fixed = "cycles" in given
            if fixed or not (found := fitting.fold_to_fit(options, error.usage, place)):
                advice = fitting.advice(options, error.usage, check_room if fixed else None)
                raise ToolError(
                    f"the design needs {error.usage}, which leaves no room to route; {advice}"
                ) from None
            options, (steps, placed) = found
        if placed.mhz >= clock_mhz:
            return options, steps, placed
        missed = f"the design reaches {placed.mhz} MHz and the clock is {clock_mhz:g} MHz"
        deeper = CHOICES["pipeline"][: CHOICES["pipeline"].index(options.pipeline)]
        if "pipeline" in given or not deeper:
            path = placed.critical_path
            advice = "; try a fuller --pipeline" if deeper else ""
            raise ToolError(
                f"timing is missed: {missed}, from {path.start} to {path.end}; "
                f"no bitstream was written{advice}"
            )
        tools.log.info("%s", missed)
        options = replace(options, pipeline=deeper[-1])


def _make_executable(script: Path) -> None:
    """For whoever may read it. Not every file system has such modes."""
    mode = script.stat().st_mode
    with suppress(OSError):
        script.chmod(mode | (mode & 0o444) >> 2)


def _program(platform: Any, bitstream: Path) -> None:
    try:
        platform.toolchain_program(LocalBuildProducts(bitstream.parent), NAME)
    except FileNotFoundError as error:
        name = error.filename or "for this board"  # Windows does not say which
        raise ToolError(
            f"the programmer {name} is not on PATH; install it and load {bitstream}"
        ) from None
    except subprocess.CalledProcessError as error:
        raise ToolError(f"{error.cmd[0]} failed; is the board plugged in?") from None


def build(
    board: str | Callable[[], Any], directory: PathLike, *, program: bool = False, **options: Any
) -> Build:
    """Build the self-testing design for a named board, or for an Amaranth platform class.

    `options` are those of a decoder. Without `cycles`, it is folded further until it fits. Without
    `pipeline`, it takes the first of quarter, half and full that meets the board's clock.
    """
    make_platform = _platform_class(board) if isinstance(board, str) else board
    platform = make_platform()
    toolchain = TOOLCHAINS.get(platform.toolchain)
    known = BOARDS[board] if isinstance(board, str) else None
    chosen = _first_choice(known, options, timed=toolchain is not None)
    if toolchain:
        tools.require_yowasp(toolchain.placer)
    elif program:
        raise InputError(f"this board needs {platform.toolchain}; build without --program")
    output, clock_mhz = Path(directory), platform.default_clk_frequency / 1e6

    if not toolchain:
        tools.prepare_small_yosys()
        files = _plan(platform, chosen).files
        write_files({output / name: content for name, content in files.items()})
        for name in files:
            if name.endswith(".sh"):
                _make_executable(output / name)
        suffix = "bat" if os.name == "nt" else "sh"
        return Build(chosen, clock_mhz, script=output / f"build_{NAME}.{suffix}")

    check_writable(*(output / name for name in toolchain.outputs))
    with tools.scratch() as work:

        def prepare(tried: Options) -> Steps:
            fresh = make_platform()  # a platform serves for one design
            return Steps(fresh, _plan(fresh, tried), work)

        chosen, steps, placed = _search(prepare, chosen, options, clock_mhz)
        bitstream = steps.write_bitstream(output)
    if program:
        _program(platform, bitstream)
    return Build(chosen, clock_mhz, bitstream, None, placed.mhz, placed.used, placed.available)
