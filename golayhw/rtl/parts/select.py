"""Compare-select: keeping the candidate of lowest metric. On a tie the earlier one stays."""

from copy import copy
from dataclasses import dataclass, replace
from typing import TypeVar

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib import data
from amaranth.lib.wiring import In, Out

from .gates import less, minimum
from .pipeline import Pipeline, Pipelined, Stage

T = TypeVar("T")


@dataclass(frozen=True)
class Candidate:
    """The format of the best of some set: its `metric`, and a `tag` that says which it is.

    `runner_up`, where there is one, is the metric of the set's second best.
    """

    bound: int  # the largest metric
    tag_bits: int = 0
    runner_up: bool = False

    @property
    def width(self) -> int:
        return self.bound.bit_length()

    @property
    def layout(self) -> data.StructLayout:
        fields = {"metric": self.width}
        if self.tag_bits:
            fields["tag"] = self.tag_bits
        if self.runner_up:
            fields["runner_up"] = self.width
        return data.StructLayout(fields)


class CompareSelect(Pipelined):
    """A compare tree: `o` is the candidate in `i` with the lowest metric, the first on a tie.

    Its index goes on top of its tag. `o.runner_up` is the second lowest metric.
    """

    def __init__(
        self,
        count: int,
        candidate: Candidate,
        begin: Stage,
        *,
        runner_up: bool = False,
        split: bool = False,
        open_end: bool = False,
        carry_chain: bool = False,
    ) -> None:
        """`count` is a power of two.

        A `split` level compares in one stage, and selects in the next. With `open_end`, a split
        tree with no runner-up leaves its last selection to the stage that reads `o`. With
        `carry_chain` it compares by `<`, and not in gates.
        """
        self.count, self.candidate, self.split = count, candidate, split
        self.carry_chain = carry_chain
        levels = count.bit_length() - 1
        self.best = replace(candidate, tag_bits=candidate.tag_bits + levels, runner_up=runner_up)
        end = begin + (2 * levels if split else levels)
        if runner_up and (candidate.runner_up or levels > 1):
            end += 1
        if open_end:
            end -= 1
        members = {"i": In(data.ArrayLayout(candidate.layout, count)), "o": Out(self.best.layout)}
        super().__init__(members, begin, end)

    @property
    def title(self) -> str:
        return f"compare_select_{self.count}"

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin, self.end)
        names = [f"{index}" for index in range(self.count)]
        metrics, tags, runners_up = (self._inputs(pipe, x) for x in ("metric", "tag", "runner_up"))
        while len(names) > 1:
            names = [f"{a[0]}{b[-1]}" for a, b in _pairs(names)]
            if self.split:
                with pipe.stage("Compare neighbours. Digits in a name give a range of inputs."):
                    decisions = [
                        pipe.store(f"decision_{name}", self._less(m, name, b, a))
                        for name, (a, b) in zip(names, _pairs(metrics))
                    ]
            with pipe.stage(f"Select {len(names)} of {len(metrics)}."):
                pairs = _pairs([pipe.now(metric) for metric in metrics])
                if self.split:
                    lower = [Mux(b_wins, b, a) for b_wins, (a, b) in zip(decisions, pairs)]
                elif self.carry_chain:
                    decisions = [
                        pipe.wire(f"decision_{name}", b < a) for name, (a, b) in zip(names, pairs)
                    ]
                    lower = [Mux(b_wins, b, a) for b_wins, (a, b) in zip(decisions, pairs)]
                else:
                    parts = [minimum(m, f"pick_{name}", *pair) for name, pair in zip(names, pairs)]
                    decisions, lower = [p.b_wins for p in parts], [p.least for p in parts]
                metrics = [pipe.store(f"metric_{name}", each) for name, each in zip(names, lower)]
                tags = self._tags(pipe, names, decisions, tags)
                if self.best.runner_up:
                    losers = [
                        pipe.store(f"loser_{name}", Mux(b_wins, a, b))
                        for name, b_wins, (a, b) in zip(names, decisions, pairs)
                    ]
            if self.best.runner_up:
                # These run a stage behind, beside the next level.
                runners_up = self._runners_up(m, copy(pipe), names, tags, losers, runners_up)

        pipe.at = self.end
        m.d.comb += [self.o.metric.eq(pipe.now(metrics[0])), self.o.tag.eq(pipe.now(tags[0]))]
        if self.best.runner_up:
            m.d.comb += self.o.runner_up.eq(runners_up[0])

    def _less(self, m: Module, name: str, a: Value, b: Value) -> Value:
        return a < b if self.carry_chain else less(m, f"compare_{name}", a, b)

    def _inputs(self, pipe: Pipeline, field: str) -> list[Value]:
        """One field of every candidate, if they have it."""
        if field not in self.candidate.layout.members:
            return []
        return [pipe.wire(f"{field}_{index}", each[field]) for index, each in enumerate(self.i)]

    @staticmethod
    def _tags(
        pipe: Pipeline, names: list[str], decisions: list[Value], tags: list[Value]
    ) -> list[Value]:
        longer = decisions
        if tags:
            longer = [
                Cat(Mux(b_wins, pipe.now(b), pipe.now(a)), b_wins)
                for b_wins, (a, b) in zip(decisions, _pairs(tags))
            ]
        return [pipe.store(f"tag_{name}", tag) for name, tag in zip(names, longer)]

    @staticmethod
    def _runners_up(
        m: Module,
        pipe: Pipeline,
        names: list[str],
        tags: list[Value],
        losers: list[Value],
        earlier: list[Value],
    ) -> list[Value]:
        if not earlier:
            return losers
        found = []
        with pipe.stage("The runner-up is the loser, or the winner's own runner-up."):
            for name, tag, loser, (a, b) in zip(names, tags, losers, _pairs(earlier)):
                own = Mux(tag[-1], pipe.now(b), pipe.now(a))
                lower = minimum(m, f"pick_runner_up_{name}", loser, own).least
                found.append(pipe.store(f"runner_up_{name}", lower))
        return found


def _pairs(items: list[T]) -> list[tuple[T, T]]:
    return list(zip(items[::2], items[1::2]))
