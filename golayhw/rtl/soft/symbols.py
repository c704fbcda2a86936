"""From port values to L, and from air order to trellis order."""

from collections.abc import Mapping

from amaranth.hdl import Cat, Const, Module, Value, signed
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ...code import gf2
from ...code.layout import PUNCTURED, SHORTENED
from ...model.options import Options
from ..core import word_ports
from ..parts.block import Block
from ..parts.pipeline import attach, noted, on_load


def certainty(options: Options) -> int:
    """L for a shortened position: a word that opposes it loses too much to matter.

    Some codeword lies within the covering radius of the received signs, and the winner loses no
    more than that one. A runner-up matters only until the margin saturates.
    """
    winners_loss = options.code.covering_radius * options.max_soft
    if options.margin:
        return winners_loss + options.max_margin + 1
    return winners_loss + 1


def _unsent(options: Options) -> dict[int, int]:
    return {PUNCTURED: 0, SHORTENED: certainty(options)}


def section_bounds(options: Options, section: int) -> tuple[int, ...]:
    """The largest |L| at each of a section's positions."""
    positions = options.code.positions[8 * section :][:8]
    return tuple(_unsent(options).get(i, options.max_soft) for i in positions)


def in_section(options: Options, soft: Mapping[int, Value], section: int) -> list[Value]:
    """L at each of a section's positions, given the received ones by their place in air order."""
    positions = options.code.positions[8 * section :][:8]
    return [soft[i] if i >= 0 else Const(_unsent(options)[i]) for i in positions]


class Likelihood(Block):
    """A port value as L: positive favours 0, and the most negative value is clamped."""

    def __init__(self, options: Options, *, inverted: bool) -> None:
        """`inverted` says that the code's mask complements this position."""
        self.offset = options.soft_format == "unsigned"
        self.negated = inverted != (options.soft_format == "logit")
        super().__init__({"value": In(options.soft_bits), "llr": Out(signed(options.soft_bits))})

    @property
    def title(self) -> str:
        return "negated_likelihood" if self.negated else "likelihood"

    def build(self, m: Module) -> None:
        value, top = self.value, 1 << len(self.value) - 1
        if self.offset:
            value = noted("centred", len(value), "The middle of the range, less the value.")
            m.d.comb += value.eq(self.value ^ top - 1)
        clamped = noted("clamped", len(value), "The clamp changes only the lowest bit.")
        m.d.comb += [
            clamped.eq(Cat(value[0] | (value[1:] == top >> 1), value[1:])),
            self.llr.eq(-clamped if self.negated else clamped),
        ]


class SoftInput(Block):
    """The input register: L for each value of a word, in air order, with the code's mask undone.

    `negative` and `known` (not erased) have a bit for each, the first on top. `load` takes a
    word, which is then kept.
    """

    latency = 1

    def __init__(self, options: Options) -> None:
        self.options, n = options, options.code.n
        members = word_ports(options)
        members["llr"] = Out(data.ArrayLayout(signed(options.soft_bits), n))
        super().__init__(members | {"negative": Out(n), "known": Out(n)})

    def build(self, m: Module) -> None:
        code, held = self.options.code, []
        for i, masked in enumerate(gf2.unpack(code.mask, code.n).tolist()):
            if i in code.pads:
                held.append(Const(0, signed(self.options.soft_bits)))
                continue
            symbol = Likelihood(self.options, inverted=bool(masked))
            soft = attach(m, f"symbol{i}", symbol, value=self.word[i]).llr
            held.append(noted(f"held{i}", soft.shape(), "Take the word.", reset_less=True))
            with on_load(m, self):
                m.d.sync += held[i].eq(soft)
        m.d.comb += [
            self.llr.eq(Cat(held)),
            self.negative.eq(Cat(each[-1] for each in reversed(held))),
            self.known.eq(Cat(each.any() for each in reversed(held))),
        ]
