"""The encoder: a skid register, an XOR network and an output register."""

from typing import Any

from amaranth.hdl import Module, Mux, Value

from ..code.gf2 import Matrix
from ..model.options import Options
from .core import Core
from .parts.gates import multiply
from .parts.pipeline import noted
from .parts.shell import load_enable

Fields = dict[str, Value]


class Encoder(Core):
    """Encoder. It takes those keywords of `Options` that apply to it.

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
        offered = {name: self.i.p[name] for name, _ in self.i.p.shape()}
        with m.If(self._load(~waiting, self.i.valid)):
            held = _store(m, "held", offered, note)
        if self.options.serial:
            self._send_bits(m, waiting, held)
        else:
            self._send_words(m, waiting, {k: Mux(waiting, held[k], offered[k]) for k in held})

    def _load(self, free: Value, valid: Value) -> Value:
        return load_enable(free, valid, quiet=self.options.asic)

    def _encode(self, m: Module, name: str, bits: Value, rows: Matrix, mask: int = 0) -> Value:
        note = "Message bits × their rows of the generator: a parity for each column."
        word = noted(name, self.options.code.n, note)
        parities = multiply(bits, rows, len(word))
        m.d.comb += word.eq(parities ^ mask if mask else parities)
        return word

    def _send_words(self, m: Module, waiting: Value, oldest: Fields) -> None:
        i, o, note = self.i, self.o, "The output register takes a word whenever it is free."
        ready, full, present, free = (
            noted(x, 1, note) for x in ("ready", "full", "present", "free")
        )
        m.d.comb += [present.eq(waiting | i.valid & ready), free.eq(o.ready | ~full)]
        m.d.sync += [waiting.eq(present & ~free), ready.eq(~present | free)]
        with m.If(free):
            m.d.sync += full.eq(present)

        # Half of the network on each side of the register is faster, and on an FPGA smaller, than
        # all of it on either. With none before it, the register is only as wide as the message.
        code = self.options.code
        early = 0 if self.options.pipeline == "none" else code.k // 2
        message, late = noted("message", code.k, note), code.k - early
        m.d.comb += message.eq(oldest["data"])
        fields = oldest | {"data": message[:late]}
        if early:
            fields["share"] = self._encode(m, "first_share", message[late:], code.generator[:early])
        with m.If(self._load(free, present)):
            out = _store(m, "out", fields, note)
        word = self._encode(
            m, "last_share" if early else "codeword", out["data"], code.generator[early:], code.mask
        )
        out["data"] = word ^ out.pop("share") if early else word
        m.d.comb += [i.ready.eq(ready), o.valid.eq(full), *(o.p[k].eq(v) for k, v in out.items())]

    def _send_bits(self, m: Module, waiting: Value, held: Fields) -> None:
        i, o, n = self.i, self.o, self.options.code.n
        awake = noted("awake", 1, "Nothing is taken during reset.")
        m.d.sync += awake.eq(1)
        note = "Shift the codeword out, and load the next as its last bit leaves."
        left, code = noted("left", range(n + 1), note), self.options.code
        word = self._encode(m, "codeword", held["data"], code.generator, code.mask)
        with m.If(i.valid & i.ready):
            m.d.sync += waiting.eq(1)
        with m.If(waiting & ((left == 0) | (left == 1) & o.ready)):
            m.d.sync += [waiting.eq(0), left.eq(n)]
            out = _store(m, "out", held | {"data": word}, note)
        with m.Elif(o.valid & o.ready):
            m.d.sync += [out["data"].eq(out["data"].shift_left(1)), left.eq(left - 1)]
        m.d.comb += [
            # No earlier than needed, which keeps the latency the same in a burst.
            i.ready.eq(awake & ~waiting & (left <= 2)),
            o.valid.eq(left != 0),
            o.p.data.eq(out["data"][-1]),
            o.p.last.eq(out["last"] & (left == 1)),
        ]
        if "id" in out:
            m.d.comb += o.p.id.eq(out["id"])


def _store(m: Module, prefix: str, fields: Fields, note: str) -> Fields:
    """Put each field in a register of its own."""
    kept = {k: noted(f"{prefix}_{k}", len(v), note, reset_less=True) for k, v in fields.items()}
    m.d.sync += [kept[name].eq(value) for name, value in fields.items()]
    return kept
