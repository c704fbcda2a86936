"""`info`: a code, its construction and its trellis."""

from argparse import Namespace
from typing import Any

from ..code.summary import describe
from ..draw.trellis import draw_trellis
from .arguments import add_command, add_json, add_options, core_options
from .printing import print_json, print_table


def _bytes(row: str) -> str:
    return " ".join(row[i : i + 8] for i in range(0, len(row), 8))


def print_code(facts: dict[str, Any]) -> None:
    print("{name}: a ({n},{k},{distance}) code".format(**facts))
    if facts["equals"] not in (None, facts["name"]):
        print(f"It equals {facts['equals']}: every message has the same codeword.")
    print("Weights:", ", ".join(f"{count} of {w}" for w, count in facts["weights"].items()))
    print("\nGenerator (the left column is first on the air):")
    print(*(f"  {_bytes(row)}" for row in facts["generator"]), sep="\n")
    if "1" in facts["mask"]:
        print(f"  {_bytes(facts['mask'])}  is added to every codeword")
    for pad in facts["pads"]:
        print(f"Air position {pad} is a pad: it is sent as 0, and the decoders ignore it.")


def _print_construction(facts: dict[str, Any]) -> None:
    if (owner := facts["trellis_of"]) != facts["name"]:
        print(f"\nIts columns are permuted onto the trellis of {owner}.")
        print(f"`golayhw info --code {owner}` shows the construction behind that.\n")
        return
    parts = facts["construction"]
    print("\nThe two (8,4,4) codes:")
    print_table([("  G1", "G1'"), *((f"  {a}", b) for a, b in zip(parts["g1"], parts["g1_prime"]))])
    print("\nTheir direct sum: (3,2,2) x G1, above (3,1,3) x G1':")
    for rows in (parts["product_code"], parts["repeated_code"]):
        print(*(f"  {_bytes(row)}" for row in rows), sep="\n", end="\n\n")


def _print_trellis(trellis: dict[str, Any]) -> None:
    states, branches = (", ".join(map(str, trellis[key])) for key in ("states", "branches"))
    print(f"Trellis: 3 sections; states {states}; branches {branches}")
    print(f"The branches of its {len(trellis['lanes'])} sub-trellises, each with its complement:")
    print(*(f"  {' '.join(lane)}" for lane in trellis["lanes"]), sep="\n")
    print("The air position at each place of each section:")
    for start in (0, 8, 16):
        print(" ", *(f"{place:>2}" for place in trellis["positions"][start : start + 8]))


def _print_paper(paper: dict[str, Any]) -> None:
    print("\nThe paper's example. Row orders of P for G'(1) to G'(6):")
    print(" ", *("".join(map(str, order)) for order in paper["permutations"]))
    print("Table I, the weight-4 words (low bit first):")
    for index, row in enumerate(paper["table_1"]):
        name = f"C'({index})" if index else "C1"
        print(f"  {name:6}", *(f"{word:3}" for word in row))
    print("Design Q:", *paper["design_q"], sep="\n  ")


def info(args: Namespace) -> None:
    """show a code's matrices, weights and trellis, and the known codes"""
    code = core_options(args, "encoder").code
    facts = describe(code)
    if args.trellis is not None:
        draw_trellis(code, args.trellis)
    if args.json:
        print_json(facts)
        return
    print_code(facts)
    _print_construction(facts)
    _print_trellis(facts["trellis"])
    if code.name.startswith("pf"):
        _print_paper(facts["paper"])
    print("\nKnown codes:")
    print_table(
        [
            (
                f"  {name}",
                "({n},{k})".format(**each),
                each["description"],
                ", ".join(each["aliases"]),
            )
            for name, each in facts["codes"].items()
        ]
    )


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "info", info)
    add_options(parser, ["code"])
    add_json(parser)
    parser.add_argument("--trellis", metavar="FILE", help="draw the trellis to a PNG, SVG or PDF")
