"""One section of the trellis: eight soft values in, the branches of every lane out."""

from functools import reduce
from operator import or_

from amaranth.hdl import Const, Module, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...model.options import Options
from ..parts.pipeline import Pipelined, Stage, attach
from .correlator import Correlator, StepByte, soft_layout
from .symbols import section_bounds

OPPOSED = 0b1000  # the first bit of a byte's right half; that of its left half is always 0


def half_patterns(byte: int) -> tuple[int, int]:
    """Its two halves, each complemented if need be so that it starts with a 0."""
    return byte >> 4, min(byte & 15, ~byte & 15)


def half_bounds(options: Options, section: int) -> tuple[int, int]:
    """The largest |correlation| of each half of a section."""
    bounds = section_bounds(options, section)
    return sum(bounds[:4]), sum(bounds[4:])


class Section(Pipelined):
    """Correlates each half of the soft values. A subclass makes branches of these sums."""

    STAGES: int

    def __init__(
        self, options: Options, number: int, branch: data.StructLayout, end: Stage, *, whole: bool
    ) -> None:
        """A `whole` section makes all of a lane's branches at once, and not over several steps."""
        folding, trellis = options.folding, options.code.trellis
        count = folding.first_states if whole else folding.end_states
        self.bounds = section_bounds(options, number)
        self.bytes = [
            [folding.byte(trellis, lane, index) for index in range(count)]
            for lane in range(folding.lanes)
        ]
        self.step_basis = folding.step_basis(trellis, number, whole=whole)
        self.group = data.ArrayLayout(branch, count)
        members = {"llr": In(soft_layout(self.bounds))}
        if self.step_basis:
            members["next_step"] = In(len(self.step_basis))
        members["lanes"] = Out(self.group).array(folding.lanes)
        super().__init__(members, end - self.STAGES, end)

    def step_byte(self, m: Module, basis: tuple[int, ...]) -> Value:
        """What this step adds to every byte, if its bits stand for the rows of `basis`."""
        if not basis:
            return Const(0, 8)
        return attach(m, "step", StepByte(basis), next_step=self.next_step).bits

    def correlators(self, m: Module, step: Value, rows: tuple[int, ...]) -> list[Correlator]:
        """Those of the left and the right half. `step` negates the values that any row has."""
        found, flippable = [], reduce(or_, rows, 0)
        for side, name in enumerate(("left", "right")):
            patterns = {half_patterns(byte)[side] for lane in self.bytes for byte in lane}
            first, shift = 4 * side, 4 - 4 * side
            half = Correlator(
                self.bounds[first : first + 4],
                sorted(patterns),
                flippable >> shift & 15,
                self.begin,
            )
            m.submodules[name] = half
            m.d.comb += [half.llr[f"l{i}"].eq(self.llr[f"l{first + i}"]) for i in range(4)]
            if half.flippable:
                m.d.comb += half.flips.eq(step[shift : shift + 4])
            found.append(half)
        return found

    def outputs(self) -> list[tuple[str, int, data.View]]:
        """The name, the byte and the output of each branch."""
        return [
            (f"x{x}_b{index}", byte, self.lanes[x][index])
            for x, lane in enumerate(self.bytes)
            for index, byte in enumerate(lane)
        ]
