"""An observer of the ports, and what it must see on every clock.

It counts the words inside the core, and follows just one of them. The solver may pick any word to
follow, so what holds for that word holds for all.
"""

from dataclasses import dataclass

from amaranth.lib import data

from ..logic.induction import CHOICE, Monitor, State
from ..logic.terms import TRUE, Bits, Like, Term, implies, ite
from ..logic.words import bits_of, greatest, mux
from .spec import Spec


@dataclass(frozen=True)
class Offer:
    """The figures that the manual leaves to each core. They are proved, and not trusted."""

    latency: int
    capacity: int  # the most words inside
    progress: int  # the most clocks that a word stays
    intake: int  # the most clocks for which tready stays low


def clocks(count: int) -> str:
    return "1 clock" if count == 1 else f"{count} clocks"


class Events:
    """What happens at the ports on one clock."""

    def __init__(self, spec: Spec, now: State) -> None:
        ghost = now.ghost
        (self.ready,), (self.valid,) = now["s_axis_tready"].bits, now["m_axis_tvalid"].bits
        (source,), (sink,) = now["s_axis_tvalid"].bits, now["m_axis_tready"].bits
        (self.last,) = now["s_axis_tlast"].bits
        self.taken, self.given = source & self.ready, self.valid & sink
        self.stall = self.valid & ~sink

        self.missing = spec.beats_in - 1 - ghost.place  # of a word, after this beat
        self.whole = self.taken & (self.last | (self.missing == 0))
        self.picking = self.whole & ~ghost.picked & now(CHOICE)
        self.ending = ghost.sent == spec.beats_out - 1
        self.leaving = self.given & self.ending
        self.offering = self.valid & ghost.following & (ghost.ahead == 0)

        # The word so far, with this beat in its place and erasures after it.
        size, first = spec.symbol_bits, ghost.place == 0
        beat, erasure = now["s_axis_tdata"].bits[:size], bits_of(spec.erasure, size)
        self.symbols: Bits = ()
        for slot in range(spec.beats_in):
            position = slot if spec.core == "decoder" else spec.beats_in - 1 - slot
            kept = mux(first, erasure, ghost["symbols"].bits[slot * size :][:size])
            self.symbols += mux(ghost.place == position, beat, kept)
        self.id = mux(first, now["s_axis_tid"].bits, ghost["id"].bits) if spec.id_bits else ()


class Stream(Monitor):
    """While a counter matters, an invariant bounds it, so that it cannot wrap."""

    def __init__(self, spec: Spec, offer: Offer) -> None:
        self.spec, self.offer = spec, offer
        word = {"symbols": spec.word, "truncated": 1, "last": 1, "id": spec.id_bits}
        self.ghosts = {
            "awake": 1,  # this is not the first clock
            "stalled": 1,  # the sink has refused a beat
            "place": range(spec.beats_in),  # beats of the word that is coming in
            "symbols": spec.word,  # that word so far
            "id": spec.id_bits,  # its first beat's
            "level": range(offer.capacity + 2),  # words that are whole, and have not left
            "sent": range(spec.beats_out),  # beats of the word that is going out
            "rest": range(3 * spec.period),  # clocks until the rate allows another word
            "refused": range(offer.intake + 2),  # clocks since tready was high, stalls aside
            "picked": 1,  # a word was picked
            "following": 1,  # and has not left
            "followed": data.StructLayout(word),
            "ahead": range(offer.capacity + 2),  # words that must leave before it
            "waited": range(offer.progress + 2),  # clocks since its last beat, stalls aside
            "lag": range(2 * spec.period),  # clocks that its erasures took
        }
        framing = ""
        if spec.beats_in > 1:
            framing = " A word is the next n symbols, or those up to a tlast."
        self.claims = {
            "stream": "One result leaves for each word, in order, whatever the stalls. Nothing "
            f"else leaves.{framing}",
            "progress": f"Stalls aside, a word's result is out within {clocks(offer.progress)} of "
            "its last beat, whatever the source does.",
            "timing": f"Until the sink stalls, the latency is {clocks(offer.latency)}, and the "
            f"core takes a word every {clocks(spec.period)}.",
            "intake": f"Stalls aside, tready is never low for more than {clocks(offer.intake)}.",
        }

    def step(self, now: State) -> dict[str, Like | Bits]:
        ghost, on = now.ghost, Events(self.spec, now)
        word = (*on.symbols, on.missing > 0, on.last, *on.id)
        # Erasures come at one a clock, and the last of them waits for its turn.
        lag = greatest(on.missing, ghost.rest)
        return {
            "awake": TRUE,
            "stalled": ghost.stalled | on.stall,
            "place": ite(on.whole, 0, ghost.place + on.taken),
            "symbols": mux(on.taken, on.symbols, ghost["symbols"].bits),
            "id": mux(on.taken, on.id, ghost["id"].bits),
            "level": ghost.level + on.whole - on.leaving,
            "sent": ite(on.leaving, 0, ghost.sent + on.given),
            "rest": ite(on.whole, lag + (self.spec.period - 1), ghost.rest - (ghost.rest > 0)),
            "refused": ite(on.ready, 0, ghost.refused + ~on.stall),
            "picked": ghost.picked | on.picking,
            "following": on.picking | ghost.following & ~(on.offering & on.leaving),
            "followed": mux(ghost.picked, ghost["followed"].bits, word),
            "ahead": ite(ghost.picked, ghost.ahead, ghost.level) - on.leaving,
            "waited": ite(ghost.picked, ghost.waited + ~on.stall, 1),
            "lag": ite(ghost.picked, ghost.lag, lag),
        }

    def invariants(self, now: State) -> dict[str, list[Term]]:
        ghost, on, offer = now.ghost, Events(self.spec, now), self.offer
        timing = [
            ghost.rest < 2 * self.spec.period,
            implies(ghost.awake & (ghost.rest <= on.missing), on.ready),
            implies(on.ready & (on.missing == 0), ghost.rest == 0),
            implies(ghost.following, on.offering == (ghost.waited >= ghost.lag + offer.latency)),
        ]
        intake = [ghost.refused <= offer.intake]
        if self.spec.one_at_a_time:
            intake.append(implies(ghost.level > 0, ~on.ready))
        return {
            "stream": [
                (ghost.place < self.spec.beats_in) & (ghost.sent < self.spec.beats_out),
                ghost.level <= offer.capacity,
                implies(on.valid, ghost.level > 0),
                implies(ghost.following, ghost.picked, ghost.ahead < ghost.level),
                implies(~ghost.awake, ~on.ready, ghost.level == 0, ghost.place == 0),
            ],
            "progress": [implies(ghost.following, ghost.waited <= offer.progress)],
            "timing": [implies(~ghost.stalled, each) for each in timing],
            "intake": intake,
        }
