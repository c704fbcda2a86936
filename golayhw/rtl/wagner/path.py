"""Wagner's rule on one path: each tetrad takes its better sign, and the weakest mends parity."""

from collections.abc import Sequence

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from ..parts.gates import less
from ..parts.pipeline import Pipeline, Pipelined, Stage
from ..parts.select import Candidate
from .branches import Pair

LEAD = 2  # the stages in which a path needs only the flip costs of its first two pairs


class WagnerPath(Pipelined):
    """Wagner's rule on three branch pairs: if their parity is odd, the least flip cost mends it.

    The metric is that of the first two pairs and of the mending. The tag says where the least flip
    cost is: bit 1 for the third pair, or else bit 0 for the second. `third`, and the metrics of the
    other two, come two stages after the rest.
    """

    def __init__(self, pairs: Sequence[Pair], begin: Stage, *, sum_apart: bool) -> None:
        """With `sum_apart`, the last sum takes a stage of its own."""
        first, second, third = self.pairs = pairs
        self.sum_apart = sum_apart
        # A pair's metric plus its flip cost is another byte's, so mending hardly adds to this.
        self.path = Candidate(first.bound + second.bound + 1, tag_bits=2)
        members = {
            "first": In(_layout(first, branch_metric=first.width)),
            "second": In(_layout(second, branch_metric=second.width)),
            "third": In(_layout(third)),
            "o": Out(self.path.layout),
        }
        super().__init__(members, begin, begin + (5 if sum_apart else 4))

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        bits = [each.flip_bits for each in self.pairs]
        # A pair serves paths that lie far apart, so comparing two takes a stage of its own.
        with pipe.stage("Compare the first two flip costs."):
            first, first_parity = _fields(pipe, "first", self.first)
            second, second_parity = _fields(pipe, "second", self.second)
            in_second = pipe.store("in_second", less(m, "compare", second, first))
        with pipe.stage("Keep the smaller."):
            smaller = Mux(in_second, pipe.now(second), pipe.now(first))
            smaller = pipe.store("flip_cost", smaller, min(bits[:2]))
        third, third_parity = _fields(pipe, "third", self.third)
        with pipe.stage("Compare it with the third, and add the branch metrics."):
            in_third = pipe.store("in_third", less(m, "compare_third", third, smaller))
            parities = Cat(map(pipe.now, (first_parity, second_parity, third_parity)))
            odd = pipe.store("odd", parities.xor())
            total = self.first.branch_metric + self.second.branch_metric
            base = pipe.store("base", total, self.path.width)
        with pipe.stage("Mend an odd parity."):
            least = Mux(in_third, pipe.now(third), pipe.now(smaller))
            penalty = pipe.wire("penalty", least & odd.replicate(min(bits)), min(bits))
            if self.sum_apart:
                pipe.at += 1
            metric = pipe.store("path_metric", pipe.now(base) + pipe.now(penalty), self.path.width)
            weakest = pipe.store("weakest", Cat(pipe.now(in_second), pipe.now(in_third)))
        m.d.comb += [self.o.metric.eq(metric), self.o.tag.eq(weakest)]


def _layout(pair: Pair, **more: int) -> data.StructLayout:
    """What Wagner's rule reads of a pair."""
    return data.StructLayout(more | {"flip_cost": pair.flip_bits, "parity": 1})


def _fields(pipe: Pipeline, name: str, pair: data.View) -> list[Value]:
    """Each on a wire of its own, so that it waits only as long as it must."""
    return [pipe.wire(f"{name}_{field}", pair[field]) for field in ("flip_cost", "parity")]
