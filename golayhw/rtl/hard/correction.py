"""From a word to its syndromes, and from the weight tests to the corrected message."""

from amaranth.hdl import Cat, Module, Mux, Value
from amaranth.lib.wiring import In, Out

from ...code import gf2
from ...code.systematic import SystematicForm
from ...model.options import Options
from ..core import word_ports
from ..parts.block import Block
from ..parts.gates import multiply
from ..parts.pipeline import Pipeline, Pipelined, Stage, noted, on_load


class Syndromes(Block):
    """The input register: the word's information half, its syndrome s, and s times B transposed."""

    latency = 1

    def __init__(self, options: Options) -> None:
        self.code, self.form = options.code, SystematicForm.of(options.code)
        outputs = {name: Out(12) for name in ("information", "syndrome", "dual")}
        super().__init__(word_ports(options) | outputs)

    def build(self, m: Module) -> None:
        form, b_transposed = self.form, gf2.transpose(self.form.b, 12)
        syndrome = (*form.to_syndrome, form.inverted_syndrome)
        maps = {
            "information": (*form.to_information, form.inverted),
            "syndrome": syndrome,
            "dual": tuple(gf2.multiply(row, b_transposed) for row in syndrome),
        }
        for name, (*rows, inverted) in maps.items():
            bits = multiply(self.word, rows, 12)
            if constant := inverted ^ gf2.multiply(self.code.mask, rows):
                bits ^= constant
            held = noted(f"{name}_bits", 12, "Each bit is a parity of the word.", reset_less=True)
            with on_load(m, self):
                m.d.sync += held.eq(bits)
            m.d.comb += getattr(self, name).eq(held)


class Locate(Pipelined):
    """From the weight tests: whether a codeword lies within 3, and then how to reach it.

    `pattern` is the errors in the information half, and `errors` counts those of both halves.
    """

    def __init__(self, form: SystematicForm, begin: Stage) -> None:
        self.form = form
        tests = {"near_row": In(12), "light": In(3), "dual_near_row": In(12), "dual_light": In(2)}
        outputs = {"pattern": Out(12), "errors": Out(2), "found": Out(1)}
        super().__init__(tests | {"dual": In(12), "odd": In(1)} | outputs, begin, begin + 1)

    def build(self, m: Module) -> None:
        pipe, b_transposed = Pipeline(m, self.begin), gf2.transpose(self.form.b, 12)
        with pipe.stage("One half holds at most one error: the first if direct, else the second."):
            # Only an even number of errors can fill a nibble, or be further than 3 from the code.
            clean = self.light[1] | self.light[2] & self.odd
            direct = pipe.store("direct", clean | self.near_row.any())
            indirect = self.dual_light[1] | self.dual_near_row.any() | self.odd
            indirect = pipe.store("indirect", indirect)
            from_dual = self.dual ^ multiply(self.dual_near_row, b_transposed, 12)
            from_dual = pipe.store("from_dual", from_dual)
            several = pipe.store("several", ~(self.light[0] | self.dual_light[0]))
        m.d.comb += [
            self.pattern.eq(Mux(indirect & ~direct, from_dual, pipe.now(self.near_row))),
            self.errors.eq(Cat(pipe.now(self.odd), several)),
            self.found.eq(direct | indirect),
        ]


class Correct(Pipelined):
    """Takes `pattern` off the information half, and reads the message.

    A word for which nothing was `found` is uncorrectable, with no errors. `truncated` makes it so
    too.
    """

    def __init__(self, form: SystematicForm, k: int, begin: Stage, *, serial: bool) -> None:
        self.form, self.serial = form, serial
        inputs = {"information": In(12), "pattern": In(12), "weight": In(2), "found": In(1)}
        inputs |= {"truncated": In(1)} if serial else {}
        outputs = {"message": Out(k), "errors": Out(2), "uncorrectable": Out(1)}
        super().__init__(inputs | outputs, begin, begin + (2 if form.missing else 1))

    def build(self, m: Module) -> None:
        pipe = Pipeline(m, self.begin)
        if self.form.missing:
            with pipe.stage("See whether a correction falls on a position that was not sent."):
                unsent = pipe.store("unsent", (self.pattern & self.form.missing).any())
        with pipe.stage("Correct."):
            pattern, weight, found = map(pipe.now, (self.pattern, self.weight, self.found))
            if self.form.inverted:
                weight = (weight - unsent)[:2]  # the punctured bit was only a guess
            elif self.form.missing:
                # The only codeword within reach has a one where the shortened code allows none.
                pattern, found = Mux(unsent, 0, pattern), found & ~unsent
            trusted: Value = found & ~pipe.now(self.truncated) if self.serial else found
            corrected = pipe.store("corrected", pipe.now(self.information) ^ pattern)
            m.d.comb += [
                self.message.eq(multiply(corrected, self.form.to_message, len(self.message))),
                self.errors.eq(pipe.store("count", weight & trusted.replicate(2))),
                self.uncorrectable.eq(pipe.store("flagged", ~trusted)),
            ]
