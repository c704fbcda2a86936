"""Claims that no word is lost, repeated or changed, for any pattern of stalls and resets.

The solver may pick any one word to follow, so what holds for that word holds for all.
"""

from collections.abc import Sequence

from amaranth.hdl import Array, Cat, Const, Mux, Signal, Value

from ...rtl.buffer import Buffer, RegisterChain, Ring
from ...rtl.encoder import Encoder
from ...rtl.serial import Deserializer
from ...rtl.shell import PipelinedCore
from .spec import Spec, implies, product, total


class _Queue:
    """An ideal queue that remembers just one word, and how many are ahead of it."""

    def __init__(self, spec: Spec, push: Value, word: Value, pop: Value, capacity: int) -> None:
        m = spec.m
        self.level, self.ahead = (Signal(range(capacity + 2)) for _ in range(2))
        self.following, self.word = Signal(), Signal(len(word))
        m.d.sync += self.level.eq(self.level + push - pop)
        with m.If(~self.following):
            m.d.sync += [
                self.following.eq(push & spec.anything(1)),
                self.word.eq(word),
                self.ahead.eq(self.level - pop),
            ]
        with m.Elif(pop):
            m.d.sync += [self.following.eq(self.ahead != 0), self.ahead.eq(self.ahead - 1)]

    def matches(self, level: Value, followed: Value) -> Value:
        """The hardware holds as many words, and holds the followed one in its place."""
        intact = (self.ahead < self.level) & (followed == self.word)
        return (level == self.level) & implies(self.following, intact)

    def in_registers(self, places: Sequence[tuple[Value, Value]]) -> Value:
        """`matches` for (full, word) registers, from the output backwards."""
        followed: Value = Const(0)
        for i, (full, word) in enumerate(places):
            ahead = total([0, *(each for each, _ in places[:i])])
            followed = Mux(full & (ahead == self.ahead), word, followed)
        return self.matches(total([full for full, _ in places]), followed)

    def offered(self, valid: Value, word: Value) -> Value:
        """What the output offers is the oldest word."""
        right = implies(self.following & (self.ahead == 0), word == self.word)
        return implies(valid, (self.level != 0) & right)


def _remember(spec: Spec, value: Value) -> Signal:
    """The value a clock ago, or zero after a reset."""
    before = Signal(len(value))
    spec.m.d.sync += before.eq(value)
    return before


def _steady_under_stall(spec: Spec) -> Value:
    o = spec.core.o
    same = o.valid & (o.payload.as_value() == _remember(spec, o.payload.as_value()))
    return implies(_remember(spec, o.valid & ~o.ready), same)


def _holds_queue(spec: Spec, buffer: Buffer, queue: _Queue) -> Value:
    if isinstance(buffer, RegisterChain):
        return queue.in_registers([*zip(buffer.full, map(Value.cast, buffer.words))][::-1])
    assert isinstance(buffer, Ring)
    peek, valid = buffer.memory.read_port(domain="comb"), buffer.o.valid
    spec.m.d.comb += peek.addr.eq(buffer.head + queue.ahead - valid)
    stored = (buffer.tail - buffer.head)[: len(buffer.head)]
    followed = Mux(valid & (queue.ahead == 0), buffer.o.payload.as_value(), peek.data)
    return queue.matches(stored + valid, followed) & (valid | (stored <= 1))


def claim_pipeline_stream(spec: Spec, core: PipelinedCore) -> None:
    m, o, buffer, cycles = spec.m, core.o, core.buffer, core.options.cycles
    taken, given = spec.let(core.words.valid & core.words.ready), o.valid & o.ready
    results = [value for name, value in core.result.items() if name != "last"]

    ages = [taken]  # ages[i]: a word was taken i clocks ago
    for _ in range(core.delay):
        ages.append(_remember(spec, ages[-1]))
    last, stage = Signal(), core.delay - cycles
    with m.If(taken):
        m.d.sync += last.eq(core.words.p.last)
    spec.claim(
        "schedule",
        f"each word taken, and no other, runs through steps 0 to {cycles - 1} alone and reaches "
        f"the buffer with its tlast {core.delay} clocks later",
        [
            *(ages[i] == (core.step == i) for i in range(1, cycles)),
            implies(~core.idle | core.final.value, core.last.value == last),
            core.idle == (core.step == 0),
            implies(taken, core.idle),
            core.final.value == ages[cycles],
            core.done == ages[-1],
            implies(core.done, core.result["last"] == spec.past(last, stage)),
        ],
        depth=stage + 1,
        inductive=True,
    )

    # The schedule claim lets a count of words in flight stand in for the pipeline.
    in_flight = Signal(range(buffer.slots + 2))
    m.d.sync += in_flight.eq(in_flight + taken - core.done)
    newest = ages[1 : buffer.latency + 2]
    earlier = [core.done]
    for _ in range(core.options.period - 1 if isinstance(buffer, RegisterChain) else 0):
        earlier.append(_remember(spec, earlier[-1]))
    scheduled = implies(core.done, (in_flight > total(newest)) & ~Cat(earlier[1:4]).any())

    queue = _Queue(spec, core.done, buffer.i.payload.as_value(), given, buffer.slots)
    unoffered = [spec.let((queue.level != 0) & ~o.valid)]
    for _ in range(buffer.latency - 1):
        unoffered.append(_remember(spec, unoffered[-1] & unoffered[0]))
    spec.claim(
        "stream",
        "given the schedule, every result leaves once, in order and unchanged, whatever the stalls",
        [
            core.spare >= -1,
            core.spare + 1 + in_flight + queue.level + core.returned == buffer.slots,
            core.words.ready == core.idle & (core.spare >= 0),
            _holds_queue(spec, buffer, queue),
            queue.offered(o.valid, o.payload.as_value()),
            _steady_under_stall(spec),
            ~(unoffered[0] & unoffered[-1]) if len(unoffered) > 1 else ~unoffered[0],
        ],
        assumes=[scheduled],
        free=[core.done, *results],
        depth=2 * buffer.latency + 2,
        inductive=True,
    )


def claim_framing(spec: Spec, framer: Deserializer) -> None:
    m, n, i, o = spec.m, framer.options.code.n, framer.i, framer.o
    taken, given = i.valid & i.ready, o.valid & o.ready
    filled, ended = Signal(range(n)), Signal()  # symbols taken of this word; tlast was among them
    with m.If(given):
        m.d.sync += [filled.eq(0), ended.eq(0)]
    with m.Elif(taken):
        m.d.sync += [filled.eq(filled + 1), ended.eq(i.p.last)]

    # Follow one position of the word: it must get its symbol, or else an erasure.
    place, symbol = Signal(range(n)), Signal(len(framer.earlier[0]), init=framer.options.erasure)
    arriving = taken & (filled == place)
    with m.If(given | (filled == 0) & ~taken):
        m.d.sync += [place.eq(spec.anything(len(place))), symbol.eq(symbol.init)]
    with m.Elif(arriving):
        m.d.sync += symbol.eq(i.p.data)
    width = len(symbol)
    word = [Value.cast(o.p.data).word_select(index, width) for index in range(n)]
    in_air_order = word if framer.options.core == "decoder" else word[::-1]
    due = Mux(filled == place, Mux(ended, symbol, i.p.data.as_unsigned()), symbol)
    spec.claim(
        "framing",
        "each word holds the next n symbols in order, or those up to tlast and then erasures",
        [
            framer.count < n,
            framer.completing == (framer.count == n - 1),
            framer.truncated == ended,
            Mux(ended, (filled != 0) & (filled <= framer.count), filled == framer.count),
            implies(place >= filled, symbol == symbol.init),
            implies(
                place < framer.count,
                Array(framer.earlier)[(n - 1 - framer.count + place)[: len(place)]] == symbol,
            ),
            implies(ended, ~i.ready),
            implies(~ended, given == (taken & (filled == n - 1))),
            implies(given & (place < n), Array(in_air_order)[place] == due),
            implies(given, o.p.last == (ended | i.p.last)),
        ],
        depth=1,
        inductive=True,
    )


def claim_encoder(spec: Spec, core: Encoder) -> None:
    code, i, o = core.options.code, core.i, core.o

    def encoded(payload: Value) -> Value:
        return Cat(product(payload[: code.k], code.generator, code.n) ^ code.mask, payload[-1])

    taken, given = i.valid & i.ready, o.valid & o.ready
    offered, held = encoded(i.payload.as_value()), encoded(core.held.as_value())
    if core.options.serial:
        sent = Signal(range(code.n))
        final = sent == code.n - 1
        with spec.m.If(given):
            spec.m.d.sync += sent.eq(Mux(final, 0, sent + 1))
        queue = _Queue(spec, taken, offered, given & final, 2)
        # The bits that have left are no longer in the register; the monitor saw them go.
        unsent = (Const((1 << code.n) - 1) >> sent)[: code.n]
        word = Cat((core.word >> sent | queue.word & ~unsent)[: code.n], core.last)
        bit = (queue.word << sent)[code.n - 1]
        beat = (o.p.data == bit) & (o.p.last == (queue.word[-1] & final))
        holds = [
            sent < code.n,
            Mux(o.valid, core.left + sent == code.n, sent == 0),
            implies(o.valid & queue.following & (queue.ahead == 0), beat),
        ]
    else:
        queue, word = _Queue(spec, taken, offered, given, 2), o.payload.as_value()
        holds = [implies(core.waiting, o.valid)]
    idle = (queue.level != 0) & ~o.valid
    spec.claim(
        "encoder",
        "each message's codeword is message × generator; it leaves once, in order and unchanged, "
        "with its tlast, whatever the stalls",
        [
            *holds,
            queue.in_registers([(o.valid, word), (core.waiting, held)]),
            queue.offered(o.valid, word),
            _steady_under_stall(spec),
            ~(idle & _remember(spec, idle)),
            implies(queue.level == 0, i.ready),
        ],
        depth=2,
        inductive=True,
    )
