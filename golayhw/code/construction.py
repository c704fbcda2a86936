"""Peng and Farrell's construction of the Golay code as the direct sum of two product codes.

X.-H. Peng and P. G. Farrell, "On Construction of the (24, 12, 8) Golay Codes". The constants are
the paper's inputs; all that the paper derives from them is computed.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations, product

from ..errors import InputError
from . import gf2
from .gf2 import Matrix

EXAMPLE_P: Matrix = (0b1101, 0b0111, 0b1110, 0b1011)
# The rules leave complements free. These are the example's picks for the rows g'(7) and g'(8).
EXAMPLE_RULE_ROWS = ((0b0101_0110, 0b0011_0011), (0b0101_0101, 0b0011_1001))

TURYN = (
    (0b00011011, 0b00110101, 0b01101001, 0b11010001),
    (0b10110001, 0b01011001, 0b00101101, 0b00010111),
)
FORNEY = (
    (0b10000111, 0b01001101, 0b00101110, 0b00011011),
    (0b10101010, 0b11001100, 0b11110000, 0b11111111),
)

SINGLE_PARITY_CHECK: Matrix = (0b101, 0b011)
REPETITION: Matrix = (0b111,)


@dataclass(frozen=True)
class Construction:
    """The Golay code built from two (8,4,4) generators, each given as four 8-bit rows."""

    g1: Matrix
    g1_prime: Matrix

    def __post_init__(self) -> None:
        for field, name in (("g1", "G1"), ("g1_prime", "G1'")):
            rows = tuple(int(row) for row in getattr(self, field))
            object.__setattr__(self, field, rows)
            if len(rows) != 4 or not all(0 <= row < 256 for row in rows):
                raise InputError(f"{name} must be 4 rows of 8 bits")
            if gf2.rank(rows) != 4:
                raise InputError(f"{name} has rank {gf2.rank(rows)}; an (8,4,4) code needs 4")
            if (distance := gf2.minimum_distance(rows)) != 4:
                raise InputError(f"{name} has minimum distance {distance}; it must be 4")
        if shared := weight_4_words(self.g1) & weight_4_words(self.g1_prime):
            raise InputError(
                f"G1 and G1' share the weight-4 word {min(shared):08b}, so the result has "
                "minimum distance 4; the two codes may share only all-zero and all-one"
            )

    @property
    def product_code(self) -> Matrix:
        """G, the (24,8,8) product of C1 and the single-parity-check code."""
        return gf2.kronecker(SINGLE_PARITY_CHECK, 3, self.g1, 8)

    @property
    def repeated_code(self) -> Matrix:
        """G', the (24,4,12) product of C1' and the repetition code."""
        return gf2.kronecker(REPETITION, 3, self.g1_prime, 8)

    @property
    def generator(self) -> Matrix:
        """Ĝ, the direct sum of the two."""
        return self.product_code + self.repeated_code


def systematic(p: Sequence[int]) -> Matrix:
    """(I P), where P holds the four 4-bit words of weight 3 in any order."""
    if not isinstance(p, Iterable) or sorted(p) != [
        word for word in range(16) if word.bit_count() == 3
    ]:
        raise InputError("P must hold 1110, 1101, 1011 and 0111, once each, in any order")
    return tuple(0x80 >> index | row for index, row in enumerate(p))


def criteria_permutations() -> list[tuple[int, ...]]:
    """The six row orders that move every row and every pair of rows, as the paper numbers them."""
    subsets = [*combinations(range(4), 1), *combinations(range(4), 2)]
    orders = [
        order
        for order in permutations(range(4))
        if all({order[i] for i in subset} != set(subset) for subset in subsets)
    ]
    return sorted(orders, key=lambda order: order.index(0))


def rule_rows(p: Sequence[int]) -> Iterator[tuple[Matrix, Matrix]]:
    """Every choice of the first two rows of G'(7) and G'(8) that meets rules (i) to (iii).

    Rule (ii) ties the two matrices together: taken one at a time, some choices give no Golay code.
    """
    halves = [word for word in range(16) if word.bit_count() == 2]

    def unlike(u: int, v: int) -> bool:
        return u != v and u != v ^ 0b1111

    for x, y in product(halves, repeat=2):
        if not unlike(x, y):
            continue
        after_x = [half for half in halves if unlike(half, gf2.multiply(x, p))]
        after_y = [half for half in halves if unlike(half, gf2.multiply(y, p))]
        for x7, y7, x8, y8 in product(after_x, after_y, repeat=2):
            if unlike(x7, x8) and unlike(y7, y8) and unlike(x7, y7) and unlike(x8, y8):
                yield (x << 4 | x7, y << 4 | y7), (x << 4 | x8, y << 4 | y8)


def constructions(p: Sequence[int] = EXAMPLE_P) -> list[Construction]:
    """The eight constructions for G1 = (I P), with G'(1) to G'(8)."""
    g1 = systematic(p)
    partners = [systematic([p[i] for i in order]) for order in criteria_permutations()]
    choices = list(rule_rows(p))
    choice = EXAMPLE_RULE_ROWS if EXAMPLE_RULE_ROWS in choices else choices[0]
    partners += [(*rows, 0x0F, 0xFF) for rows in choice]
    return [Construction(g1, partner) for partner in partners]


def weight_4_words(generator: Matrix) -> set[int]:
    return {word for word in gf2.span(generator).tolist() if word.bit_count() == 4}


def table_1(p: Sequence[int] = EXAMPLE_P) -> list[list[int]]:
    """The weight-4 words of C1 and its eight partners, read as the paper does: low bit first."""
    generators = [systematic(p), *(each.g1_prime for each in constructions(p))]
    return [
        sorted(gf2.pick(word, 8, reversed(range(8))) for word in weight_4_words(generator))
        for generator in generators
    ]


def design_q(p: Sequence[int] = EXAMPLE_P) -> list[list[int]]:
    """The (8,56,14,2,2) block design: which partner holds which weight-4 word."""
    partners = table_1(p)[1:]
    words = sorted({word for row in partners for word in row})
    return [[int(word in row) for word in words] for row in partners]
