"""The hard decoder: syndrome weights, with no table.

Put the (24,12) code in the form (I B). Of three errors, one half of the word holds at most one. If
that is the information half, the syndrome s is the other half's errors plus at most one row of B.
The code is self-dual, so s·Bᵀ does the same for the check half. Weight tests, side by
side, thus find every correctable pattern.
"""

from typing import Any

from amaranth.hdl import Cat, Mux, Value

from ..code import gf2
from ..code.gf2 import Matrix
from ..code.layout import PUNCTURED
from ..code.systematic import SystematicForm
from ..model.options import Options
from .logic import any_of, count, multiply, table
from .pipeline import Pipeline, Wire
from .shell import PipelinedCore


class _Weights:
    """Tests of a syndrome's distance from constant words, sharing the counts of its nibbles."""

    def __init__(self, pipe: Pipeline, syndrome: Wire) -> None:
        self._pipe, self._syndrome = pipe, syndrome
        self._counts: dict[tuple[int, int], Value] = {}

    def _nibbles(self, word: int) -> list[Value]:
        """Each nibble's distance from the word's, saturated at 3."""
        keys = [(i, word >> 4 * i & 15) for i in range(3)]
        for i, pattern in keys:
            if (i, pattern) not in self._counts:
                distances = [min(3, (value ^ pattern).bit_count()) for value in range(16)]
                count = table(self._syndrome.value.word_select(i, 4), distances)
                self._counts[i, pattern] = self._pipe.register(count, 0, "count").value
        return [self._counts[key] for key in keys]

    def within(self, word: int, distance: int) -> Wire:
        """Whether the syndrome is at most `distance` from the word.

        At distance 3 a saturated count also lets a whole nibble of errors through.
        """
        pipe, (a, b, c) = self._pipe, self._nibbles(word)
        cap = distance + 1
        both = table(Cat(a, b), [min(cap, x + y) for x in range(4) for y in range(4)])
        room = [x + y <= distance for y in range(1 << len(both)) for x in range(4)]
        near = table(Cat(c, map(pipe.lut, both)), room)
        return pipe.register(near, self._syndrome.stage + 1, "near")


class HardDecoder(PipelinedCore):
    """Corrects up to three errors. It takes the keyword arguments `code` and `serial`.

    `i.p.data` is the received word, or one bit of it if `serial`. `o.p` has `data` (the message),
    `errors` and `uncorrectable`. An uncorrectable word's message is read off it as it came.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(Options("hard-decoder", **options))

    def datapath(self, word: Value) -> dict[str, Wire]:
        pipe, code = self.pipe, self.options.code
        form = SystematicForm.of(code)
        b_transposed = gf2.transpose(form.b, 12)

        def expand(information: int, syndrome: int) -> int:
            return gf2.multiply(syndrome, b_transposed) << 24 | syndrome << 12 | information

        rows = list(map(expand, form.to_information, form.to_syndrome))
        constant = gf2.multiply(code.mask, rows) ^ expand(form.inverted, form.inverted_syndrome)
        parts = pipe.wire(multiply(pipe, word, rows, 36) ^ constant, "parts")
        information, syndrome, dual = self.parts = tuple(
            self.capture(parts.word_select(i, 12), name)
            for i, name in enumerate(("information", "syndrome", "dual_syndrome"))
        )
        pattern, errors, found = self._locate(syndrome, dual, form.b)

        if form.missing:
            pattern, errors, found = self._discount_unsent(form.missing, pattern, errors, found)
        stage = pattern.stage
        trusted = found.value
        if self.deserializer:
            trusted &= ~pipe.at(self.capture(self.deserializer.truncated, "truncated"), stage)
        corrected = pipe.register(pipe.at(information, stage) ^ pattern.value, stage, "corrected")
        self.corrected = corrected
        message = Wire(multiply(pipe, corrected.value, form.to_message, code.k), corrected.stage)
        return {
            "data": message,
            "errors": pipe.register(Mux(trusted, errors.value, 0), stage, "errors"),
            "uncorrectable": pipe.register(~trusted, stage, "uncorrectable"),
        }

    def _locate(self, syndrome: Wire, dual: Wire, b: Matrix) -> tuple[Wire, Wire, Wire]:
        """The errors in the information half, the number in both, and whether any were found."""
        pipe, b_transposed = self.pipe, gf2.transpose(b, 12)
        weights, dual_weights = _Weights(pipe, syndrome), _Weights(pipe, dual)
        # Every row of B has odd weight, so the syndrome's parity is that of the errors.
        odd = pipe.register(multiply(pipe, syndrome.value, [1] * 12, 1), syndrome.stage, "odd")

        two, three = weights.within(0, 2), weights.within(0, 3)
        stage = two.stage
        one_in_information = Cat(weights.within(row, 2).value for row in reversed(b))
        one_in_checks = Cat(dual_weights.within(row, 2).value for row in reversed(b_transposed))
        none_in_information = two.value | three.value & pipe.at(odd, stage)
        direct = any_of(pipe, [pipe.lut(none_in_information), *one_in_information])
        indirect = any_of(pipe, [dual_weights.within(0, 2).value, *one_in_checks])
        # An odd number of errors is always within three of a codeword.
        indirect = pipe.register(indirect | pipe.at(odd, stage), stage, "indirect").value
        direct = pipe.register(direct, stage, "direct").value
        identity = [1 << i for i in reversed(range(12))]
        from_dual = multiply(
            pipe, Cat(one_in_checks, pipe.at(dual, stage)), [*identity, *b_transposed], 12
        )
        from_dual = pipe.register(from_dual, stage, "from_dual").value
        few = weights.within(0, 1).value | dual_weights.within(0, 1).value
        many = pipe.register(~few, stage, "many")

        stage += 1
        use_dual = pipe.lut(indirect & ~direct)
        pattern = Mux(use_dual, from_dual, pipe.at(Wire(one_in_information, stage - 1), stage))
        errors = Cat(pipe.at(odd, stage), many.value)
        return Wire(pattern, stage), Wire(errors, stage), Wire(direct | indirect, stage)

    def _discount_unsent(self, unsent: int, *located: Wire) -> tuple[Wire, Wire, Wire]:
        """Deal with a correction that falls on a position which was not sent."""
        pattern, errors, found = (self.pipe.delay(each, each.stage + 1) for each in located)
        stage, hit = pattern.stage, (pattern.value & unsent).any()
        if PUNCTURED in self.options.code.positions:
            return pattern, Wire(Mux(hit, count(errors.value, down=1), errors.value), stage), found
        # The only codeword within reach has a one where the shortened code allows none.
        return Wire(Mux(hit, 0, pattern.value), stage), errors, Wire(found.value & ~hit, stage)
