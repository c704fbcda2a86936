"""One scheme that trades clocks for area: which bits of a path's index count in time.

A word takes `cycles` steps. The step counter supplies the top bits of the path, and the hardware
is laid out for the rest. The code is linear, so a step's share of a branch byte is the same for
all the hardware: it only flips the signs with which the soft values are added.
"""

from dataclasses import dataclass

from . import gf2
from .trellis import BRANCH_BASIS, Trellis


@dataclass(frozen=True)
class Folding:
    """The step counter's fields, from the top: lane, pinned bits of c and of a, streamed bits of c.

    `branch_bits` is how many bits of a branch's index a lane searches, from the top: all 3, or 2 if
    it decides the last in another way.
    """

    cycles: int
    branch_bits: int

    @property
    def step_bits(self) -> int:
        return self.cycles.bit_length() - 1

    @property
    def lane_bits(self) -> int:
        """Bits of x that count in time."""
        return min(self.step_bits, 3)

    @property
    def lanes(self) -> int:
        return 8 >> self.lane_bits

    @property
    def pinned_bits(self) -> int:
        """With more steps than end states, a step also fixes the top bit of a."""
        return max(0, self.step_bits - 3 - self.branch_bits)

    @property
    def streamed_bits(self) -> int:
        """A lane's branches arrive over 2**streamed_bits steps, and so do its end states."""
        return self.step_bits - self.lane_bits - 2 * self.pinned_bits

    @property
    def first_states(self) -> int:
        """The values of a that a lane tries each clock."""
        return 1 << (self.branch_bits - self.pinned_bits)

    @property
    def end_states(self) -> int:
        """The values of c that a lane tries each clock."""
        return self.first_states >> self.streamed_bits

    @property
    def a_bits(self) -> int:
        return self.first_states.bit_length() - 1

    @property
    def c_bits(self) -> int:
        return self.end_states.bit_length() - 1

    def byte(self, trellis: Trellis, lane: int, branch: int) -> int:
        """The byte of a hardware branch at step 0."""
        return int(trellis.branches[lane, branch << (3 - self.branch_bits)])

    @property
    def step_paths(self) -> gf2.Matrix:
        """The bit of the path that each bit of the step stands for."""
        x, c, a = ([1 << top - i for i in range(3)] for top in (11, 8, 5))
        pinned = self.pinned_bits
        return (*x[: self.lane_bits], *c[:pinned], *a[:pinned], *c[pinned:][: self.streamed_bits])

    def step_basis(self, trellis: Trellis, section: int, *, whole: bool = False) -> gf2.Matrix:
        """What each bit of the step adds to all of a section's bytes.

        A `whole` section has all of a lane's branches at once. The first then stays as it is while
        the end states stream.
        """
        pinned = BRANCH_BASIS[: self.pinned_bits]
        streamed = BRANCH_BASIS[self.pinned_bits :][: self.streamed_bits]
        if whole and section == 0:
            streamed = (0,) * self.streamed_bits
        of_c = tuple(row if section != 0 else 0 for row in pinned)
        of_a = tuple(row if section != 2 else 0 for row in pinned)
        return trellis.lane_basis[: self.lane_bits] + of_c + of_a + streamed
