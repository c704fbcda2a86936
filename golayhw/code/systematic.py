"""A code as the hard decoder sees it: restored to 24 bits, in the form (I B)."""

from dataclasses import dataclass

from . import gf2
from .gf2 import Matrix
from .layout import PUNCTURED, Code


@dataclass(frozen=True)
class SystematicForm:
    """The code restored to 24 bits, as linear maps from the unmasked word that was received."""

    to_information: Matrix
    to_syndrome: Matrix
    b: Matrix
    to_message: Matrix  # from the information half
    missing: int  # the information bits that were not sent
    inverted: int  # the one that is restored as odd parity, so that the errors are at most three

    @classmethod
    def of(cls, code: Code) -> "SystematicForm":
        unsent = [p for p, i in enumerate(code.positions) if i < 0]
        wanted = unsent + [code.positions.index(i) for i in code.information_set] + [*range(24)]
        columns = gf2.transpose(code.trellis.basis, 24)
        information = [wanted[i] for i in gf2.independent([columns[p] for p in wanted])]
        checks = [p for p in range(24) if p not in information]
        paths = gf2.inverse([gf2.pick(row, 24, information) for row in code.trellis.basis])
        b = tuple(gf2.pick(gf2.multiply(path, code.trellis.basis), 24, checks) for path in paths)

        # A punctured bit is restored as the parity of the word without its pads.
        restored = [
            0 if i in code.pads else gf2.pack(each in (i, PUNCTURED) for each in code.positions)
            for i in range(code.n)
        ]
        halves = [[gf2.pick(row, 24, half) for row in restored] for half in (information, checks)]
        return cls(
            to_information=tuple(halves[0]),
            to_syndrome=tuple(gf2.multiply(u, b) ^ v for u, v in zip(*halves)),
            b=b,
            to_message=tuple(gf2.multiply(path, code.path_to_message) for path in paths),
            missing=gf2.pack(p in unsent for p in information),
            inverted=gf2.pack(code.positions[p] == PUNCTURED for p in information),
        )

    @property
    def inverted_syndrome(self) -> int:
        return gf2.multiply(self.inverted, self.b)
