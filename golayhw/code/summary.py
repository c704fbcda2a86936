"""The facts about a code, as plain data."""

from collections.abc import Sequence
from typing import Any

from . import gf2
from .catalogue import CATALOGUE, CodeLike, load_code, named_codes
from .construction import criteria_permutations, design_q, table_1
from .layout import PUNCTURED, SHORTENED
from .recognition import equal_code
from .trellis import SECTIONS


def _rows(matrix: Sequence[int], width: int) -> list[str]:
    return [f"{row:0{width}b}" for row in matrix]


def describe(code: CodeLike = "pf1") -> dict[str, Any]:
    """A code's matrices, weights and trellis, the paper's tables and the known codes."""
    layout = load_code(code)
    trellis, construction = layout.trellis, layout.trellis.construction
    missing = {PUNCTURED: "punctured", SHORTENED: "shortened"}
    constructed = (layout.generator, layout.positions) == (construction.generator, trellis.order)
    edges = [trellis.edges(section) for section in range(SECTIONS)]
    return {
        "name": layout.name,
        "equals": equal_code(layout, named_codes()),
        "n": layout.n,
        "k": layout.k,
        "distance": layout.distance,
        "covering_radius": layout.covering_radius,
        "weights": gf2.weight_distribution(layout.generator),
        "generator": _rows(layout.generator, layout.n),
        "mask": f"{layout.mask:0{layout.n}b}",
        "pads": list(layout.pads),
        # Any other layout is decoded on pf1's trellis, and the construction is then that code's.
        "trellis_of": layout.name if constructed else "pf1",
        "construction": {
            "g1": _rows(construction.g1, 8),
            "g1_prime": _rows(construction.g1_prime, 8),
            "product_code": _rows(construction.product_code, 24),
            "repeated_code": _rows(construction.repeated_code, 24),
        },
        "trellis": {
            "states": [1, *(len({end for _, end, _ in section}) for section in edges)],
            "branches": [len(section) for section in edges],
            "lanes": [_rows(lane, 8) for lane in trellis.branches.tolist()],
            "positions": [missing.get(i, i) for i in layout.positions],
        },
        "paper": {
            "permutations": [[i + 1 for i in order] for order in criteria_permutations()],
            "table_1": table_1(),
            "design_q": ["".join(map(str, row)) for row in design_q()],
        },
        "codes": {
            name: {
                "n": load_code(name).n,
                "k": load_code(name).k,
                "description": entry.description,
                "aliases": list(entry.aliases),
            }
            for name, entry in CATALOGUE.items()
        },
    }
