"""The proof of the decoder with one adder.

A word takes too many clocks to unroll, so it is cut where passes begin. Each step is a run from any
state that meets the invariants, and what the step before it has shown of its own last clock:

1. `ports`: by induction on clocks, the handshakes are right, the store holds the word, and every
   word goes through the start of the search.
2. `search`: by induction on passes, the search keeps the path of greatest metric.
3. `winner`: two more passes settle its signs and any margin.
4. `result`: the last pass counts the errors, and offers the result, which a stall then holds.
"""

from .....rtl.core import Core
from ...induction import Bench
from ..stream import claim_handshake
from .ports import OneAtATime
from .result import show_result
from .search import show_search
from .winner import show_winner


def prove_smallest(core: Core, bench: Bench) -> None:
    bench.induct(OneAtATime(core))
    claim_handshake(core, bench)
    show_search(core, bench)
    show_winner(core, bench)
    show_result(core, bench)
