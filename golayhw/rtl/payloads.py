"""What travels on the cores' streams."""

from amaranth.hdl import signed, unsigned
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..model.options import Options


def input_layout(options: Options, *, serial: bool) -> data.StructLayout:
    code = options.code
    if options.core == "encoder":
        shape = unsigned(code.k)
    elif options.core == "hard-decoder":
        shape = unsigned(1 if serial else code.n)
    else:
        soft = (unsigned if options.soft_format == "unsigned" else signed)(options.soft_bits)
        shape = soft if serial else data.ArrayLayout(soft, code.n)
    return data.StructLayout({"data": shape, "last": 1})


def output_layout(options: Options) -> data.StructLayout:
    if options.core == "encoder":
        return data.StructLayout({"data": 1 if options.serial else options.code.n, "last": 1})
    members = {"data": options.code.k, "last": 1, "errors": 5}
    if options.core == "hard-decoder":
        members["uncorrectable"] = 1
    if options.margin:
        members["margin"] = options.soft_bits
    return data.StructLayout(members)


class Core(wiring.Component):
    """A core with an input stream `i` and an output stream `o`.

    `latency` counts the clocks from the one that takes a word (or its last symbol) to the one on
    which its result (or its first symbol) is offered, when nothing stalls.
    """

    latency: int

    def __init__(self, options: Options) -> None:
        self.options = options
        taken = stream.Signature(input_layout(options, serial=options.serial))
        super().__init__({"i": In(taken), "o": Out(stream.Signature(output_layout(options)))})
