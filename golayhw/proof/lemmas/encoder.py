"""The encoder: a message waits in one register, and its codeword in another."""

from ...rtl.core import Core
from ..logic.induction import Monitor, State
from ..logic.terms import Bits, Term, every, implies, ite
from ..logic.words import mux, same
from ..statement.claims import Lemmas
from ..statement.results import encoded
from ..statement.stream import Events, Offer
from .ports import in_places, spec_of


class _Words(Monitor):
    """The ghost `codeword` is the followed word's, which spares the solver many parities."""

    def __init__(self, core: Core) -> None:
        self.claims = {"words": "Each word keeps its place in the two registers, unchanged."}
        self.spec, self.offer = spec_of(core.options), Offer(core.latency, 2, progress=2, intake=1)
        self.ghosts = {"codeword": self.spec.n}

    def step(self, now: State) -> dict[str, Bits]:
        coming = encoded(self.spec, Events(self.spec, now).symbols)
        return {"codeword": mux(now.ghost.picked, now.ghost["codeword"].bits, coming)}

    def holds_words(self, now: State, sending: Term) -> list[Term]:
        """`sending` says that the output has the followed word's codeword."""
        ghost, word, valid = now.ghost, now.ghost.followed, now("m_axis_tvalid")
        sideband = ["last", "id"] if self.spec.id_bits else ["last"]
        out, held = (
            every(same(now[f"{place}_{name}"].bits, word[name].bits) for name in sideband)
            for place in ("out", "held")
        )
        held &= same(encoded(self.spec, now["held_data"].bits), ghost["codeword"].bits)
        is_right = same(encoded(self.spec, word["symbols"].bits), ghost["codeword"].bits)
        places = [(valid, sending & out), (now("waiting"), held)]
        counted = ghost.level == valid + now("waiting")
        return [counted, implies(ghost.picked, is_right), *in_places(now, ghost.following, places)]

    def invariants(self, now: State) -> dict[str, list[Term]]:
        ghost, waiting, ready = now.ghost, now("waiting"), now("s_axis_tready")
        sending = same(now["m_axis_tdata"].bits[: self.spec.n], ghost["codeword"].bits)
        return {
            "stream": [implies(waiting, now("m_axis_tvalid")), ready == ghost.awake & ~waiting],
            "words": self.holds_words(now, sending),
            "progress": [implies(ghost.following, ghost.waited + ghost.ahead <= 2)],
            "timing": [
                implies(~ghost.stalled, ~waiting, ghost.rest == 0),
                implies(~ghost.stalled & ghost.following, ghost.waited == 1, ghost.lag == 0),
            ],
            "intake": [implies(~ready, ghost.refused == 0)],
        }


class _Bits(_Words):
    def __init__(self, core: Core) -> None:
        super().__init__(core)
        self.offer = Offer(core.latency, 2, progress=self.spec.n + 2, intake=self.spec.n)

    def invariants(self, now: State) -> dict[str, list[Term]]:
        ghost, n, left, waiting = now.ghost, self.spec.n, now("left"), now("waiting")
        out, word = now["out_data"].bits, ghost["codeword"].bits
        sending = every(implies(ghost.sent == i, same(out[i:], word[: n - i])) for i in range(n))
        is_waiting = waiting & (ghost.ahead == ghost.level - 1)
        # In how many clocks the input opens, and the followed word's last bit leaves.
        closed = ite(waiting, n - 1, ite(left > 2, left - 2, 0))
        to_go = ite(is_waiting, n, left - 1)
        return {
            "stream": [
                ite(left > 0, left + ghost.sent == n, ghost.sent == 0),
                now("awake") == ghost.awake,
                implies(waiting, left <= 2),
            ],
            "words": self.holds_words(now, sending),
            "progress": [
                implies(ghost.following, ghost.waited + to_go + (is_waiting & (left > 1)) <= n + 2)
            ],
            "timing": [
                implies(~ghost.stalled, ghost.rest == closed, implies(waiting, left <= 1)),
                implies(~ghost.stalled & ghost.following, ghost.waited + to_go == n + 1),
                implies(~ghost.stalled & ghost.following, ghost.lag == 0),
            ],
            "intake": [
                implies(
                    ~now("s_axis_tready"), ghost.refused + closed + (waiting & (left > 1)) <= n
                ),
                implies(~ghost.awake, ghost.refused == 0),
            ],
        }


def encoder_lemmas(core: Core) -> Lemmas:
    monitor = (_Bits if core.options.serial else _Words)(core)
    return Lemmas(monitor.offer, monitor)
