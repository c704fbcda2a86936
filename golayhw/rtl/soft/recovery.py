"""From the winning path to the message and the error count."""

from functools import reduce
from operator import add

from amaranth.hdl import Module
from amaranth.lib.wiring import In, Out

from ...code.layout import Code
from ..parts.gates import multiply
from ..parts.pipeline import Pipeline, Pipelined, Stage


class Codeword(Pipelined):
    """A path's codeword, in air order and without the mask, and its message."""

    def __init__(self, code: Code, begin: Stage) -> None:
        self.code = code
        members = {"path": In(12), "word": Out(code.n), "message": Out(code.k)}
        super().__init__(members, begin, begin + 1)

    def build(self, m: Module) -> None:
        pipe, code = Pipeline(m, self.begin), self.code
        with pipe.stage("Both are linear in the path."):
            word = pipe.store("bits", multiply(self.path, code.path_to_word, code.n))
        m.d.comb += [self.word.eq(word), self.message.eq(multiply(word, code.extractor, code.k))]


class ErrorCount(Pipelined):
    """The number of positions that are `known`, and whose sign opposes `word`."""

    def __init__(self, n: int, group: int, begin: Stage) -> None:
        self.group = group
        members = {"word": In(n), "negative": In(n), "known": In(n), "errors": Out(n.bit_length())}
        super().__init__(members, begin, begin + 2)

    def build(self, m: Module) -> None:
        pipe, size = Pipeline(m, self.begin), self.group
        with pipe.stage("Count the wrong signs in groups."):
            wrong = pipe.wire("wrong", (self.word ^ self.negative) & self.known)
            groups = [wrong[i : i + size] for i in range(0, len(wrong), size)]
            counts = [
                pipe.store(f"count{number}", reduce(add, bits), range(len(bits) + 1))
                for number, bits in enumerate(groups)
            ]
        with pipe.stage("Add the groups."):
            total = reduce(lambda a, b: (a + b)[: len(self.errors)], counts)
            m.d.comb += self.errors.eq(pipe.store("total", total, len(self.errors)))
