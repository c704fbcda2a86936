"""What the cores share: their streams, and a decoder's frame."""

from amaranth.hdl import Module, signed, unsigned
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from ..model.options import Options
from .parts.block import Block
from .parts.pipeline import STRIDES, Stage, attach
from .parts.serial import Deserializer
from .parts.shell import CreditShell, Shell, SkidShell, computed


def _payload(options: Options, members: dict[str, object]) -> data.StructLayout:
    return data.StructLayout(members | ({"id": options.id_bits} if options.id_bits else {}))


def input_layout(options: Options, *, serial: bool) -> data.StructLayout:
    code = options.code
    if options.core == "encoder":
        shape = unsigned(code.k)
    elif options.core == "hard-decoder":
        shape = unsigned(1 if serial else code.n)
    else:
        soft = (unsigned if options.soft_format == "unsigned" else signed)(options.soft_bits)
        shape = soft if serial else data.ArrayLayout(soft, code.n)
    return _payload(options, {"data": shape, "last": 1})


def output_layout(options: Options) -> data.StructLayout:
    if options.core == "encoder":
        return _payload(options, {"data": 1 if options.serial else options.code.n, "last": 1})
    members: dict[str, object] = {"data": options.code.k, "last": 1, "errors": 5}
    if options.core == "hard-decoder":
        members["uncorrectable"] = 1
    if options.margin:
        members["margin"] = options.soft_bits
    return _payload(options, members)


def make_deserializer(options: Options) -> Deserializer:
    symbols, words = (input_layout(options, serial=serial) for serial in (True, False))
    return Deserializer(symbols, words, filler=options.erasure)


def first_stage(options: Options) -> Stage:
    """The stage of a datapath's input register."""
    return Stage(0, STRIDES[options.pipeline], memories=not options.asic)


def word_ports(options: Options) -> dict[str, wiring.Member]:
    """Those of a datapath's input register. It has no `load` if it never has to keep a word."""
    keeps = options.cycles > 1 or options.asic or options.pipeline == "none"
    word = input_layout(options, serial=False)["data"].shape
    return {"word": In(word)} | ({"load": In(1)} if keeps else {})


def result_layout(options: Options) -> data.StructLayout:
    return computed(output_layout(options))


class Datapath(Block):
    """What a shell goes around. Its stages count from its input register, at a word's last step."""

    def __init__(self, options: Options, end: Stage, more: dict[str, wiring.Member]) -> None:
        self.options, self.end, self.latency = options, end, options.cycles + end.clock
        super().__init__(word_ports(options) | more | {"result": Out(result_layout(options))})


class Core(Block):
    """A core with an input stream `i` and an output stream `o`.

    `latency` counts the clocks from the one that takes a word (or its last symbol) to the one on
    which its result (or its first symbol) is offered, when nothing stalls.
    """

    __del__ = wiring.Component.__del__  # a core that was left out of a design is worth a warning

    def __init__(self, options: Options) -> None:
        self.options = options
        taken = stream.Signature(input_layout(options, serial=options.serial))
        super().__init__({"i": In(taken), "o": Out(stream.Signature(output_layout(options)))})


def make_shell(options: Options, datapath: Datapath) -> Shell:
    words, results = input_layout(options, serial=False), output_layout(options)
    if datapath.latency == 1:
        return SkidShell(words, results)
    return CreditShell(
        words,
        results,
        options.cycles,
        datapath.end,
        options.period,
        load=datapath.has("load"),
        quiet=options.asic,
    )


def connect_shell(m: Module, core: Core, shell: Shell, datapath: Datapath) -> None:
    """Make the two blocks all of `core`, behind a deserializer if the input is serial."""
    words = wiring.flipped(core.i)
    if core.options.serial:
        m.submodules.deserializer = deserializer = make_deserializer(core.options)
        wiring.connect(m, words, deserializer.i)
        words = deserializer.o
    attach(m, "shell", shell, result=datapath.result)
    attach(m, "datapath", datapath, shell)
    assert shell.has("load") == datapath.has("load")  # `attach` would leave it low
    wiring.connect(m, words, shell.i)
    wiring.connect(m, shell.o, wiring.flipped(core.o))
    if datapath.has("truncated"):
        m.d.comb += datapath.truncated.eq(deserializer.truncated)
