"""How the smallest decoder's sequencer and store keep up with the statement's `Stream`."""

from ....rtl.core import Core
from ....rtl.smallest.schedule import PATH_BITS, PHASES, PLACES, SEARCH_PLACES
from ....rtl.smallest.store import SymbolMemory
from ...logic.induction import Monitor, State
from ...logic.terms import Term, every, implies, ite, some
from ...logic.words import bits_of, same, total
from ...statement.stream import Offer
from ..framing import erased_from
from ..ports import spec_of
from .cuts import metric_registers


class OneAtATime(Monitor):
    def __init__(self, core: Core) -> None:
        self.options, self.spec = core.options, spec_of(core.options)
        self.erasure = bits_of(self.spec.erasure, self.spec.soft_bits)
        self.in_memory, period = isinstance(core.datapath.store, SymbolMemory), self.spec.period
        self.offer = Offer(core.latency, capacity=1, progress=period - 2, intake=period - 1)
        self.claims = {
            "schedule": "The sequencer takes one word, and goes through its phases in turn.",
            "framing": "The word in the store is the one that came.",
        }

    def invariants(self, now: State) -> dict[str, list[Term]]:
        ghost, spec, word = now.ghost, self.spec, now.ghost.followed
        busy, ready, elapsed = ghost.level == 1, now("s_axis_tready"), self._elapsed(now)
        kept_id = same(now["sequencer.id"].bits if spec.id_bits else (), ghost["id"].bits)
        followed = [same(word[name].bits, ghost[name].bits) for name in ("symbols", "id")]
        # The clocks until the rate allows another word, if the sink does not stall.
        rest = ite(busy, spec.period, 0) + spec.beats_in - elapsed
        age = ghost.waited - ghost.lag + spec.beats_in
        return {
            "schedule": self._schedule(now) + self._fresh_start(now),
            "framing": [
                *(self._memory if self.in_memory else self._registers)(now),
                implies(busy | (ghost.place > 0), kept_id),
                implies(ghost.following, *followed, word.last == now("sequencer.last")),
            ],
            "stream": [],
            "progress": [implies(ghost.following, age == elapsed, ghost.lag < spec.beats_in)],
            "timing": [
                ghost.rest <= rest,
                implies(~ghost.stalled & ghost.awake & ~ready, ghost.rest == rest),
            ],
            "intake": [implies(~ready, ghost.refused + 2 <= ite(busy, elapsed, spec.period))],
        }

    @staticmethod
    def _elapsed(now: State) -> Term:
        """How many of a word's clocks are over, stalls aside."""
        clocks, start = now("sequencer.place"), 0
        for phase in PHASES:
            within = SEARCH_PLACES * now("sequencer.path") if phase == "searching" else 0
            clocks += ite(now(f"sequencer.{phase}"), start + within, 0)
            start += SEARCH_PLACES << PATH_BITS if phase == "searching" else PLACES
        return clocks

    def _schedule(self, now: State) -> list[Term]:
        ghost, place, loading = now.ghost, now("sequencer.place"), now("sequencer.loading")
        ready = now("s_axis_tready")
        return [
            total(now["sequencer.phase"].bits) == 1,
            implies(now("sequencer.searching"), place < SEARCH_PLACES),
            ite(ready, loading & (place == ghost.place + 1), ghost.place == 0),
            ghost.level == ~ready & ~(loading & (place == 0)),
            implies((ghost.level == 1) & loading, place > 1),
        ]

    def _memory(self, now: State) -> list[Term]:
        """Symbol i is in row i + 1, and erasures are in the others."""
        place, loading = now("sequencer.place"), now("sequencer.loading")
        symbols = [each.bits for each in now.ghost.symbols]
        wanted = [self.erasure, *symbols] + [self.erasure] * (PLACES - 1 - len(symbols))
        rows = enumerate(zip(now["datapath.store.symbols"], wanted))
        return [
            every(implies(~loading | (place > i), same(row.bits, x)) for i, (row, x) in rows),
            implies(loading, erased_from(self.spec, now, place - 1)),
        ]

    def _registers(self, now: State) -> list[Term]:
        """The beats so far are at the top, and so the word is in its place once it is whole."""
        place, loading = now("sequencer.place"), now("sequencer.loading")
        stored, wanted = now["datapath.store.symbols"].bits, now.ghost.symbols.bits
        size = self.spec.symbol_bits
        shifted = [
            implies(loading & (place == i + 1), same(stored[-i * size :], wanted[: i * size]))
            for i in range(1, self.spec.beats_in)
        ]
        is_whole = ~loading | (place > self.spec.beats_in)
        return [
            every([*shifted, implies(is_whole, same(stored, wanted))]),
            implies(loading, erased_from(self.spec, now, place - 1)),
        ]

    def _fresh_start(self, now: State) -> list[Term]:
        """The search begins with path 0, and with path metrics that any path beats."""
        place, path = now("sequencer.place"), now["sequencer.path"].bits
        unbeaten = every(bit for name in metric_registers(self.options) for bit in now[name].bits)
        return [implies(now("sequencer.loading") & (place > 0), ~some(path), unbeaten)]
