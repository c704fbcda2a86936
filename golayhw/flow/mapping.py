"""Yosys's recipe for any standard-cell library. It gates clocks only if it is asked to."""

import re
from pathlib import Path

from ..files.atomic import write_file
from ..model.options import Options
from .library import Library, gates
from .targets import Family

MINUTES = 30  # after which a tool is stopped; the largest cores take a few

# An enable becomes logic, so that ABC sees its load. A flip-flop that has one is no smaller.
# Without -nordff, a table that a counter reads would get a register of its own.
_SCRIPT = """\
{reads}
synth -flatten -top {{top}} -noabc -nofsm -nordff
setattr -unset init
{gating}
dffunmap; rename -wire -suffix _reg t:$_DFF*
dfflibmap {libraries}
abc {libraries} -script abc.script {constraints}
opt_clean -purge
{ties}
rename -enumerate"""

# A synchronous reset needs a clock edge, so it joins the enable first. A gate is as large as the
# multiplexers of two or three flip-flops.
_GATING = """\
dfflegalize -cell $_SDFFCE_????_ x t:$_SDFFE_*; opt_merge; opt_clean
clockgate -pos {cell} {enable}:{clock}:{output} {tests} -min_net_size 4"""

_AREA_PASSES = ["strash; dch; amap -m -x -F 20"] * 3  # the later ones gain a percent or two
_FOR_AREA = "; ".join(["strash; dc2 -b", *_AREA_PASSES])
_FOR_SPEED = "strash; dch; map -G 150"  # the least area at the least delay
_BUFFER = "topo; buffer -p -N 12; upsize; dnsize"
_TWO_INPUTS = (
    lambda a, b: not (a and b),
    lambda a, b: not (a or b),
    lambda a, b: a and b,
    lambda a, b: a or b,
)


def _check(library: Library, options: Options) -> None:
    """Yosys would find these out late, and ABC by crashing."""
    kinds = [cell.flip_flop for cell in library.cells if cell.flip_flop]
    plain = [kind for kind in kinds if re.fullmatch(r"\W*\w+\W*", kind.get("next_state", ""))]
    if not plain:
        raise library.lacks("D flip-flop")
    if options.reset_async and not any("clear" in kind or "preset" in kind for kind in plain):
        raise library.lacks("D flip-flop with an asynchronous reset")
    if not gates(library.cells, 1, lambda a: a):
        raise library.lacks("buffer")
    if not any(gates(library.cells, 2, function) for function in _TWO_INPUTS):
        raise library.lacks("two-input NAND, NOR, AND or OR gate")


def _ties(library: Library) -> str:
    """A constant needs a cell too, if the library has one."""
    flags = []
    for flag, level in (("-locell", lambda: 0), ("-hicell", lambda: 1)):
        ties = [
            (cell.area, cell.name, pin) for cell in library.cells if (pin := cell.pin(level, 0))
        ]
        if ties:
            _, cell, pin = min(ties)
            flags += [flag, cell, pin]
    return f"hilomap -singleton {' '.join(flags)}" if flags else ""


def _gating(library: Library) -> str:
    cell, pins = library.find_clock_gate()
    tests = " ".join(f"-tie_lo {pin}" for pin in pins.tests)
    return _GATING.format(
        cell=cell, enable=pins.enable, clock=pins.clock, output=pins.output, tests=tests
    )


def prepare(directory: Path, library: Library, options: Options, *, clock_gating: bool) -> Family:
    """Write what the recipe reads, and return it as a family of cells."""
    _check(library, options)
    driver, femtofarads = library.driver, library.load * library.femtofarads
    points = library.coarsest.points or 0
    # Who pays for a pipeline wants its clock. `map` needs three points to fit its delays through.
    steps = _FOR_SPEED if points >= 3 and options.pipeline != "none" else _FOR_AREA
    inputs = {
        **{file.copy: file.text for file in library.files},
        "abc.constr": f"set_driving_cell {driver.name}\nset_load {femtofarads:g}\n",
        "abc.script": f"{steps}; {_BUFFER}\n" if points else f"{steps}\n",
    }
    for name, content in inputs.items():
        write_file(directory / name, content)
    # ABC drops a first file that has few kinds of gate, such as one of inverters and buffers.
    richest_first = sorted(
        library.files,
        key=lambda file: -len({str(cell.outputs) for cell in file.cells if not cell.flip_flop}),
    )
    script = _SCRIPT.format(
        reads="\n".join(f"read_liberty -lib {file.copy}" for file in library.files),
        libraries=" ".join(f"-liberty {file.copy}" for file in richest_first),
        constraints="-constr abc.constr" if points else "",
        gating=_gating(library) if clock_gating else "",
        ties=_ties(library),
    )
    return Family(
        script,
        flip_flops="|".join(cell.name for cell in library.cells if cell.flip_flop),
        clock_gates="|".join(cell.name for cell in library.cells if cell.clock_gate),
        areas={cell.name: cell.area for cell in library.cells},
    )
