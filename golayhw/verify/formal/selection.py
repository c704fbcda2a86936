"""Claims about the soft decoder from the lanes' winners to the result."""

from amaranth.hdl import Cat, Mux, Value

from ...rtl.decoder import PATH_BITS
from ...rtl.pipeline import Wire
from ...rtl.select import Candidate
from .decoder_spec import DecoderSpec
from .spec import product, total


class SelectionClaims(DecoderSpec):
    def add_all(self) -> None:
        self.compare_tree()
        if self.options.cycles > 1:
            self.running_best()
        self.recovery()

    def _pair(self, candidate: Candidate, stage: int) -> tuple[Value, Value]:
        assert candidate.tag is not None
        return self.spec.at(candidate.cost, stage), self.spec.at(candidate.tag, stage)

    def compare_tree(self) -> None:
        core, folding, best = self.core, self.folding, self.core.step_best
        assert best.tag is not None
        stage = best.tag.stage
        cost, tag = self._pair(best, stage)
        in_time = product(self._step(stage), folding.step_paths, PATH_BITS)
        a_bits = 3 - folding.pinned_bits
        c_bits = a_bits - folding.streamed_bits
        holds, matches = [], []
        for lane, winner in enumerate(self.winners):
            its_cost, its_tag = self._pair(winner, stage)
            local = its_tag[-(3 + a_bits + c_bits) :]
            path = in_time | lane << 9 | local[3 + a_bits :] << 6 | local[: 3 + a_bits]
            holds.append(cost <= its_cost)
            matches.append((cost == its_cost) & (tag[-PATH_BITS:] == path))
        inputs = [wire for each in self.winners for wire in (each.cost, each.tag) if wire]
        self.spec.claim(
            "compare tree",
            "keeps a cheapest lane's path, numbered by its lane and step",
            [*holds, Cat(matches).any()],
            free=[core.step, *(wire.value for wire in inputs)],
            depth=stage + 1,
        )

    def running_best(self) -> None:
        spec, core = self.spec, self.core
        assert core.best.tag is not None and core.step_best.tag is not None
        stage = core.best.tag.stage
        now, before, new = (
            self._pair(core.best, stage),
            self._pair(core.best, stage + 1),
            self._pair(core.step_best, stage),
        )
        is_new, is_old = (Cat(now) == Cat(other) for other in (new, before))
        least = (now[0] <= new[0]) & (now[0] <= before[0])
        spec.claim(
            "running best",
            "takes step 0's path, and then the cheaper of that and each new one",
            [Mux(spec.at(Wire(core.idle, -1), stage), is_new, least & (is_new | is_old))],
            free=[core.idle, core.step_best.cost.value, core.step_best.tag.value],
            depth=stage + 2,
        )

    def recovery(self) -> None:
        spec, core, code = self.spec, self.core, self.options.code
        assert core.best.tag is not None
        stage = core.delay - self.options.cycles
        path = spec.at(core.best.tag, stage)[-PATH_BITS:]
        word = spec.let(product(path, code.path_to_word, code.n))
        soft = [spec.at(symbol, stage) for symbol in core.symbols]
        wrong = [Mux(bit, value > 0, value < 0) for bit, value in zip(reversed(word), soft)]
        errors = core.result["errors"]
        later_words = range(max(0, stage + 1 - self.options.cycles), stage)
        spec.claim(
            "recovery",
            "gives the path's message, and marks the symbols that oppose its codeword",
            [
                core.result["data"] == product(path, code.path_to_message, code.k),
                spec.at(core.wrong, stage) == Cat(wrong[::-1]),
            ],
            assumes=[
                spec.at(core.final, stage),
                *(~spec.at(core.final, s) for s in later_words),
            ],
            free=[core.final.value, core.best.tag.value, *(each.value for each in core.symbols)],
            depth=stage,
        )
        spec.claim(
            "error count",
            f"counts those marks, modulo {1 << len(errors)}",
            [errors == total(list(spec.at(core.wrong, stage)), 3)[: len(errors)]],
            free=[core.wrong.value],
            depth=stage - core.wrong.stage,
        )
