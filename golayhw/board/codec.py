"""The cores on a board, behind the small interface that its two users take turns at."""

from typing import Any

from amaranth.hdl import Module, ResetInserter
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..model.beats import USER_FIELDS
from ..model.options import Options
from ..rtl.axi import make_core
from ..rtl.core import make_deserializer


def codec_signature(options: Options) -> wiring.Signature:
    """As its user sees it. One job at a time: `clear`, send it in, and read the result in place."""
    return wiring.Signature(
        {
            "clear": Out(1),
            "message": Out(stream.Signature(options.code.k)),
            "symbol": Out(stream.Signature(options.soft_bits)),
            "codeword": In(options.code.n),
            "encoded": In(1),
            "result": In(32),  # m_axis_tuser above m_axis_tdata
            "decoded": In(1),
        }
    )


class Codec(wiring.Component):
    def __init__(self, options: Options) -> None:
        self._options = options
        super().__init__(codec_signature(options).flip())

    def elaborate(self, platform: Any) -> Module:
        options, cores = self._options, Module()
        cores.submodules.encoder = encoder = make_core(Options("encoder", code=options.code))
        cores.submodules.decoder = decoder = make_core(options)
        symbols = decoder.i
        if not options.serial:
            cores.submodules.deserializer = deserializer = make_deserializer(options)
            wiring.connect(cores, deserializer.o, decoder.i)
            symbols = deserializer.i

        m = Module()
        m.submodules.cores = ResetInserter(self.clear)(cores)
        for source, sink in ((self.message, encoder.i), (self.symbol, symbols)):
            m.d.comb += [
                sink.p.data.eq(source.payload),
                sink.valid.eq(source.valid),
                source.ready.eq(sink.ready),
            ]
        m.d.comb += [
            self.codeword.eq(encoder.o.p.data),
            self.encoded.eq(encoder.o.valid),
            self.result[:16].eq(decoder.o.p.data),
            self.decoded.eq(decoder.o.valid),
        ]
        for name, _ in decoder.o.p.shape():
            if name in USER_FIELDS:
                m.d.comb += self.result.bit_select(16 + USER_FIELDS[name], 8).eq(decoder.o.p[name])
        return m
