"""From the blocks' contracts to the metric of any path of the trellis.

A lane *decides* on one member of each family, and compares the families by that member's path
metric. That is the RTL's, of which less is better.
"""

from collections.abc import Sequence

from ...code import gf2
from ...code.layout import SHORTENED
from ...rtl.soft.datapath import SoftDatapath
from ...rtl.soft.symbols import certainty
from ..logic.contract import anything
from ..logic.run import Run
from ..logic.terms import Term, every, implies, ite
from ..logic.words import Word, bits_of, pick, same, total, xor
from .derivation import PATH_BITS, Families, trellis_word
from .lanes import Architecture, lane_paths
from .symbols import correlation


class Search(Families):
    """Lemmas on `path`, which is any path. `metric` is its Σ L·(1 − 2c), in trellis order."""

    def __init__(self, arch: Architecture, block: SoftDatapath, run: Run) -> None:
        self.block, self.run, self.options = block, run, block.options
        self.code, self.forms = self.options.code, block.lanes[0].branches
        self.arch, self._part = arch, arch.part_bits
        super().__init__(tetrads=arch.part_bits == 4)

        received, sure = run.read("symbols.llr", block.input.latency), certainty(self.options)
        unsent = [
            Word(bits_of(sure if i == SHORTENED else 0, sure.bit_length()))
            for i in self.code.positions
        ]
        soft = [received[i] if i >= 0 else x for i, x in zip(self.code.positions, unsent)]
        self.soft = [each.value for each in soft]
        self.ceilings = [arch.ceiling(form, soft[8 * s :][:8]) for s, form in enumerate(self.forms)]

        self.families = self._families()
        decided = self.options.cycles + block.codeword.begin.clock
        final = "best_step" if block.best_step else "best_lane" if block.best_lane else "lane0"
        self.best = run.read(f"{final}.o", decided)
        self.winner = run.read("codeword.path", decided).bits
        self.traced = Word(self.best["tag"].bits[: block.path.size], block.path)
        self.peak = total(self.ceilings) - 2 * self.best.metric

        self.path = anything("path", PATH_BITS)
        self.family, self.choice = self.split(self.path.bits)
        self.is_winners = same(self.family, self.split(self.winner)[0])
        self.branches = [self._branch(section) for section in range(3)]
        self.path_metric = arch.path_metric(self.branches)
        self.decision = arch.decide(self.branches)
        self.sums = self._sums(self.path.bits)
        self.metric = total(self.sums)
        self.magnitudes = [abs(each) for each in self._sums(self.join(self.family))]
        # Once the branches are known to be right, how these come about no longer matters.
        self.opaque = [x for each in self.branches for x in each.values()]
        self.opaque += [*self.sums, *self.magnitudes, *self.ceilings]

    def _sums(self, path: Sequence[Term]) -> list[Term]:
        bits, size = trellis_word(self.code, path), self._part
        return [
            correlation(self.soft[i : i + size], bits[i : i + size]) for i in range(0, 24, size)
        ]

    def losses(self, choice: Sequence[Term]) -> list[Term]:
        """What each part of a family's member loses by not taking its better sign."""
        path = self.join((), choice)
        flips = trellis_word(self.code, path)[:: self._part]
        wrong = xor(flips, [x for each in self.branches for x in self.arch.complemented(each)])
        return [ite(x, magnitude, 0) for x, magnitude in zip(wrong, self.magnitudes)]

    def _families(self) -> list[Sequence[Word]]:
        """The three branches that some lane is given, on some step, for each family."""
        lane, folding, found = self.block.lanes[0], self.options.folding, {}
        for step in range(self.options.cycles):
            begin = self.block.input.latency + step + lane.begin.clock
            for x in range(folding.lanes):
                groups = self.arch.lane_branches(lane, self.run.read, f"lane{x}.", begin)
                for index, branches in enumerate(lane_paths(groups)):
                    c, a = divmod(index, folding.first_states)
                    path = x << 9 | (c << 6 | a << 3) << self.arch.decided_bits
                    path ^= gf2.multiply(step, folding.step_paths)
                    found[gf2.pack(path >> i & 1 for i in self.places[::-1])] = branches
        return [found[family] for family in range(1 << len(self.places))]

    def _branch(self, section: int) -> Word:
        """The branch of `path`'s family. The second goes by a XOR c, which keeps this small."""
        size, index = self.options.folding.branch_bits, self.family
        order = list(range(len(self.families)))
        if section == 1:
            index = xor(index[:size], index[size:][:size]) + index[size:]
            order = [k ^ (k >> size) % (1 << size) for k in order]
        options = [self.families[k][section].bits for k in order]
        return Word(pick(index, options), self.forms[section].layout)

    def show_branches(self) -> Term:
        """Each branch of the path is what the soft values make it."""
        losses, facts, count = self.losses(self.choice), [], 8 // self._part
        for s, (form, branch) in enumerate(zip(self.forms, self.branches)):
            mine = slice(count * s, count * (s + 1))
            magnitudes = self.magnitudes[mine]
            goals = [
                x == m - 2 * loss for x, m, loss in zip(self.sums[mine], magnitudes, losses[mine])
            ]
            goals += [
                self.arch.weighs(form, branch, magnitudes, self.ceilings[s]),
                *(m >= 0 for m in magnitudes),
            ]
            using = self.run.facts("branch", about=branch.bits)
            facts.append(
                self.run.show(f"section {s} gives each family its branch", *goals, using=using)
            )
        return every(facts)

    def show_rule(self, branches: Term) -> Term:
        """No member of a family beats the decided one, whose metric the path metric gives."""
        loss, mended = total(self.losses(self.choice)), self.arch.mending(self.branches)
        return self.run.show(
            "the decided member is the best of its family",
            self.metric == total(self.ceilings) - 2 * (self.path_metric - mended + loss),
            loss >= mended,
            implies(same(self.choice, self.decision.choice), loss == mended),
            using=[branches],
            hiding=self.opaque,
        )

    def show_winner(self) -> Term:
        """The winner is the decided member of a best family."""
        run, best = self.run, self.best
        lowest = (best.metric <= self.path_metric) & implies(
            self.is_winners, best.metric >= self.path_metric
        )
        run.show("no family is better than the winner's", lowest, using=run.facts("tag", "lowest"))
        found = self.arch.decision_in(self.traced)
        traced = found.equals(self.decision), same(self.split(self.winner)[1], self.decision.choice)
        step = "the winner is its family's decided member"
        return lowest & run.show(
            step, implies(self.is_winners, *traced), using=run.facts("tag", "trace back")
        )

    def show_peak(self, *facts: Term) -> Term:
        """The winner's metric is `peak`, and no path's is greater."""
        reached = implies(same(self.path.bits, self.winner), self.metric == self.peak)
        step = "no path has a greater metric than the winner"
        return self.run.show(
            step, self.metric <= self.peak, reached, using=facts, hiding=self.opaque
        )
