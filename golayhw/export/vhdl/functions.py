"""The functions that stand in for operators which VHDL-93 lacks."""

from collections.abc import Collection
from typing import NamedTuple

from ..printer.text import indented, spaced


class Function(NamedTuple):
    """`{type}` stands for the type that it is overloaded for."""

    purpose: str
    signature: str
    declarations: list[str]
    statements: list[str]


def _reduction(operator: str, start: str) -> Function:
    return Function(
        f"The {operator.upper()} of all the bits.",
        "(bits : {type}) return std_logic",
        [f"variable result : std_logic := '{start}';"],
        [
            "for i in bits'range loop",
            f"  result := result {operator} bits(i);",
            "end loop;",
            "return result;",
        ],
    )


def _either(condition: str, then: str, otherwise: str) -> list[str]:
    return [f"if {condition} then", f"  return {then};", "end if;", f"return {otherwise};"]


FUNCTIONS = {
    "and_reduce": _reduction("and", "1"),
    "or_reduce": _reduction("or", "0"),
    "xor_reduce": _reduction("xor", "0"),
    "to_std_logic": Function(
        "A condition as a bit.",
        "(condition : boolean) return std_logic",
        [],
        _either("condition", "'1'", "'0'"),
    ),
    "choose": Function(
        "A multiplexer inside an expression.",
        "(condition : boolean; if_true, if_false : {type}) return {type}",
        [],
        _either("condition", "if_true", "if_false"),
    ),
    "element": Function(
        "One of the values of 'width' bits that stand side by side in 'values', from the low end.",
        "(values : {type}; index : unsigned; width : positive) return {type}",
        [
            "type list_type is array (values'length / width - 1 downto 0) of "
            "{type}(width - 1 downto 0);",
            "variable list : list_type;",
        ],
        [
            "for i in list'range loop",
            "  list(i) := values(width * i + width - 1 downto width * i);",
            "end loop;",
            "return list(to_integer(index));",
        ],
    ),
}


def package(name: str, used: Collection[tuple[str, str]]) -> list[str]:
    """With each function that is `used`, for the types that it is used with."""
    declared, bodies = [], []
    for function, parts in FUNCTIONS.items():
        types = sorted((kind for each, kind in used if each == function), reverse=True)
        if types:
            declared.append(f"-- {parts.purpose}")
        for kind in types:
            head = f"function {function}{parts.signature}"
            body = [f"{head} is", *indented(parts.declarations), "begin"]
            body += [*indented(parts.statements), "end function;"]
            declared.append(f"{head};".format(type=kind))
            bodies.append([line.format(type=kind) for line in body])
    return [
        f"package {name} is",
        *indented(declared),
        "end package;",
        "",
        f"package body {name} is",
        *indented(spaced(bodies)),
        "end package body;",
    ]
