"""The encoder: an XOR network between two registers."""

from typing import Any

from amaranth.hdl import Module, Mux, Value

from ..model.options import Options
from .core import Core
from .parts.gates import multiply
from .parts.pipeline import noted


class Encoder(Core):
    """Encoder. It takes the keyword arguments `code`, `serial` and `id_bits`.

    `i.p.data` is the message. `o.p.data` is the codeword, whose most significant bit is first on
    the air, or one bit of it if `serial`. `last` travels with its word, to its last bit, and `id`
    to all of its bits.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(Options("encoder", **options))
        self.latency = 2 if self.options.serial else 1

    def build(self, m: Module) -> None:
        note = "A message waits here when the output is busy, so that tready can be a register."
        waiting = noted("waiting", 1, note)
        held = {
            name: noted(f"held_{name}", field.width, note, reset_less=True)
            for name, field in self.i.p.shape()
        }
        with m.If(~waiting):
            m.d.sync += [each.eq(self.i.p[name]) for name, each in held.items()]
        (self._send_bits if self.options.serial else self._send_words)(m, waiting, held)

    def _encode(self, m: Module, source: dict[str, Value], note: str) -> tuple[dict, list]:
        """The output registers, and the statements that load them from `source`."""
        code, product = self.options.code, "Message × generator: a parity for each column."
        message, codeword = noted("message", code.k, product), noted("codeword", code.n, product)
        parities = multiply(message, code.generator, code.n)
        m.d.comb += [
            message.eq(source["data"]),
            codeword.eq(parities ^ code.mask if code.mask else parities),
        ]
        values = source | {"data": codeword}
        out = {k: noted(f"out_{k}", len(v), note, reset_less=True) for k, v in values.items()}
        return out, [out[name].eq(value) for name, value in values.items()]

    def _send_words(self, m: Module, waiting: Value, held: dict[str, Value]) -> None:
        i, o, note = self.i, self.o, "The output register takes a word whenever it is free."
        ready, full, present, free = (
            noted(x, 1, note) for x in ("ready", "full", "present", "free")
        )
        source = {name: Mux(waiting, each, i.p[name]) for name, each in held.items()}
        out, load = self._encode(m, source, note)
        m.d.comb += [present.eq(waiting | i.valid & ready), free.eq(o.ready | ~full)]
        m.d.sync += [waiting.eq(present & ~free), ready.eq(~present | free)]
        with m.If(free):
            m.d.sync += [full.eq(present), *load]
        m.d.comb += [i.ready.eq(ready), o.valid.eq(full), *(o.p[k].eq(v) for k, v in out.items())]

    def _send_bits(self, m: Module, waiting: Value, held: dict[str, Value]) -> None:
        i, o, n = self.i, self.o, self.options.code.n
        awake = noted("awake", 1, "Nothing is taken during reset.")
        m.d.sync += awake.eq(1)
        note = "Shift the codeword out, and load the next as its last bit leaves."
        left = noted("left", range(n + 1), note)
        out, load = self._encode(m, held, note)
        if "id" in out:
            m.d.comb += o.p.id.eq(out["id"])
        m.d.comb += [
            # No earlier than needed, which keeps the latency the same in a burst.
            i.ready.eq(awake & ~waiting & (left <= 2)),
            o.valid.eq(left != 0),
            o.p.data.eq(out["data"][-1]),
            o.p.last.eq(out["last"] & (left == 1)),
        ]
        with m.If(i.valid & i.ready):
            m.d.sync += waiting.eq(1)
        with m.If(waiting & ((left == 0) | (left == 1) & o.ready)):
            m.d.sync += [waiting.eq(0), left.eq(n), *load]
        with m.Elif(o.valid & o.ready):
            m.d.sync += [out["data"].eq(out["data"].shift_left(1)), left.eq(left - 1)]
