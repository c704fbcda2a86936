"""From the winning path to the message and the error count."""

from amaranth.hdl import Module, Value
from amaranth.lib.wiring import In, Out

from ...code.layout import Code
from ..parts.gates import Tally, multiply
from ..parts.pipeline import Pipeline, Pipelined, Stage, attach


class Codeword(Pipelined):
    """A path's codeword, in air order and without the mask, and its message."""

    def __init__(self, code: Code, begin: Stage) -> None:
        self.code = code
        members = {"path": In(12), "word": Out(code.n), "message": Out(code.k)}
        super().__init__(members, begin, begin + 1)

    def build(self, m: Module) -> None:
        pipe, code = Pipeline(m, self.begin), self.code
        with pipe.rank("Both are linear in the path."):
            word = pipe.store("bits", multiply(self.path, code.path_to_word, code.n))
        m.d.comb += [self.word.eq(word), self.message.eq(multiply(word, code.extractor, code.k))]


class ErrorCount(Pipelined):
    """The number of positions that are `known`, and whose sign opposes `word`."""

    def __init__(self, n: int, begin: Stage) -> None:
        members = {"word": In(n), "negative": In(n), "known": In(n), "errors": Out(n.bit_length())}
        super().__init__(members, begin, begin + 4)

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        with pipe.rank("Count the wrong signs in threes."):
            wrong = pipe.wire("wrong", (self.word ^ self.negative) & self.known)
            counts: list[Value] = [
                pipe.store(
                    f"of_3_{i // 3}", attach(m, f"tally{i // 3}", Tally(), i=wrong[i : i + 3]).o
                )
                for i in range(0, len(wrong), 3)
            ]
        for size in (6, 12, 24):
            with pipe.rank(f"Add up to groups of {size}."):
                counts = [
                    pipe.store(f"of_{size}_{i // 2}", sum(counts[i + 1 : i + 2], counts[i]))
                    for i in range(0, len(counts), 2)
                ]
        m.d.comb += self.errors.eq(counts[0])
