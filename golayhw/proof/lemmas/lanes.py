"""What is claimed of a section and of a lane, in the terms of either architecture."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from ...code import gf2
from ...rtl.soft.lane import Lane
from ...rtl.soft.section import Section
from ..logic.contract import Contract
from ..logic.terms import Bits, Term, every, implies
from ..logic.words import Word, same, spell, total, within
from .parts import fits, selection
from .symbols import correlation, is_odd

T = TypeVar("T")


class Decision(NamedTuple):
    """What a lane says of its best path besides the indices that it searched."""

    choice: Bits  # the three signs, and then any decided bit of a and of c
    reliability: Bits

    def equals(self, other: "Decision") -> Term:
        return every(map(same, self, other))


class Architecture(ABC):
    """What the fields of a branch mean. A `form` is the RTL's format of a section's branches.

    A *part* is what can be complemented on its own: a whole byte, or half of one.
    """

    part_bits: int
    decided_bits: int  # the low bits of a and of c that a lane decides, and does not search
    rule: tuple[str, str]  # the name of the claim on those decisions, and how it begins

    @abstractmethod
    def fits(self, form: Any, branch: Word) -> Term:
        """The bounds that set the widths in a lane."""

    @abstractmethod
    def weighs(self, form: Any, branch: Word, magnitudes: Sequence[Term], top: Term) -> Term:
        """A branch's fields, but for its signs, from the |correlation| of each of its parts."""

    @abstractmethod
    def complemented(self, branch: Word) -> list[Term]:
        """Which parts of a branch's byte fit better when complemented."""

    @abstractmethod
    def mending(self, branches: Sequence[Word]) -> Term:
        """What a path's metric has beyond those of its three branches."""

    @abstractmethod
    def decide(self, branches: Sequence[Word]) -> Decision:
        """The right decision on the path through three branches."""

    @abstractmethod
    def reliabilities(self, reliability: Word) -> Word:
        """The array of numbers with which a path's `reliability` begins."""

    @abstractmethod
    def lane_branches(
        self, lane: Any, read: Callable[..., Word], path: str, begin: int
    ) -> list[list[Word]]:
        """Each section's, from the ports at `path` of a lane that starts on the clock `begin`."""

    def parts(self, byte: Sequence[T]) -> list[Sequence[T]]:
        return [byte[i : i + self.part_bits] for i in range(0, 8, self.part_bits)]

    def ceiling(self, form: Any, soft: Sequence[Word]) -> Term:
        """Twice a branch's metric plus its best correlation: the same for a whole section."""
        return 2 * form.bound + total(map(is_odd, self.parts(soft)))

    def path_metric(self, branches: Sequence[Word]) -> Term:
        return total(each.branch_metric for each in branches) + self.mending(branches)

    def decision_in(self, path: Word) -> Decision:
        low = path["a"].bits[: self.decided_bits] + path["c"].bits[: self.decided_bits]
        return Decision(path["signs"].bits + low, path.optional("reliability"))

    def index_in(self, path: Word) -> Bits:
        return path["a"].bits[self.decided_bits :] + path["c"].bits[self.decided_bits :]


def _describes(
    arch: Architecture, form: Any, branch: Word, soft: Sequence[Word], byte: int
) -> Term:
    """Each part is summed from its own first bit, so a sum of zero leaves that bit 0."""
    bits, values = arch.parts(gf2.unpack(byte, 8).tolist()), arch.parts([x.value for x in soft])
    sums = [correlation(x, [each ^ y[0] for each in y]) for x, y in zip(values, bits)]
    signs = [x == (each < 0) ^ y[0] for x, each, y in zip(arch.complemented(branch), sums, bits)]
    top = arch.ceiling(form, soft)
    return every([arch.weighs(form, branch, [abs(each) for each in sums], top), *signs])


def state_section(arch: Architecture, block: Section, c: Contract, metric_latency: int) -> None:
    form, steps = block.branch, c.steps(1 << len(block.step_basis))
    soft = c.port("llr", steps[0])
    c.assume("bounds", *(within(each.value, bound) for each, bound in zip(soft, block.bounds)))
    for step, clock in enumerate(steps):
        if step:
            c.equate(c.port("llr", clock).bits, soft.bits)
        for lane, row in enumerate(block.bytes):
            port = f"lanes_{lane}"
            found = c.port(port, clock + block.latency, branch_metric=clock + metric_latency)
            for branch, byte in zip(found, row):
                byte ^= gf2.multiply(step, block.step_basis)
                c.guarantee("branch", _describes(arch, form, branch, list(soft), byte))
                c.guarantee("fits", arch.fits(form, branch))


def lane_paths(groups: Sequence[Sequence[Word]]) -> list[tuple[Word, Word, Word]]:
    """The branches of each path of a lane, by c and then by a."""
    first, second, third = groups
    return [(x, second[a ^ c], z) for c, z in enumerate(third) for a, x in enumerate(first)]


def state_lane(arch: Architecture, block: Lane, c: Contract) -> None:
    groups, o = arch.lane_branches(block, c.port, "", 0), c.output("o")
    for form, group in zip(block.branches, groups):
        c.assume("fits", *(arch.fits(form, each) for each in group))
    paths, traced = lane_paths(groups), Word(o["tag"].bits, block.path)
    index, decision = arch.index_in(traced), arch.decision_in(traced)
    for label, formula in selection(o, index, [arch.path_metric(each) for each in paths]).items():
        c.guarantee(label, formula)
    c.guarantee("fits", fits(o, block.best))
    right = [decision.equals(arch.decide(path)) for path in paths]
    c.guarantee("trace back", *(implies(spell(index, k), each) for k, each in enumerate(right)))
