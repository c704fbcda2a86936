"""From port values to L, and from air order to trellis order."""

from amaranth.hdl import Cat, Const, Value, signed

from ..code import gf2
from ..code.layout import PUNCTURED, SHORTENED
from ..model.options import Options
from .arithmetic import negate_if
from .bounds import certainty
from .pipeline import Pipeline, Wire


def log_likelihoods(pipe: Pipeline, options: Options, word: Value) -> list[Value]:
    """Each port value as L, clamped, with the code's mask undone."""
    code, q = options.code, options.soft_bits
    symbols = []
    for i, masked in enumerate(gf2.unpack(code.mask, code.n).tolist()):
        value = word.word_select(i, q)
        if options.soft_format == "unsigned":
            value = value ^ options.max_soft
        # The most negative value differs from its clamp only in the lowest bit.
        value = Cat(value[0] | (value[1:] == 1 << q - 2), value[1:])
        if masked != (options.soft_format == "logit"):
            value = negate_if(pipe, value, Const(1, 1))
        symbols.append(value.as_signed())
    return symbols


def in_trellis_order(options: Options, symbols: list[Wire]) -> list[Wire]:
    def constant(value: int) -> Wire:
        return Wire(Const(value, signed(value.bit_length() + 1)), 0, value)

    missing = {PUNCTURED: constant(0), SHORTENED: constant(certainty(options))}
    return [symbols[i] if i >= 0 else missing[i] for i in options.code.positions]
