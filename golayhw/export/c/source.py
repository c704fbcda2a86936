"""One self-contained C header for a core."""

from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...code import gf2
from ...code.layout import PUNCTURED, SHORTENED
from ...code.systematic import SystematicForm
from ...model.options import Options
from ...model.soft import port_values
from ..command import command_comment
from .names import function_name, in_software, warn_if_taken
from .soft import ViterbiTables, WagnerTables


def _hex(value: int, bits: int) -> str:
    return f"0x{value:0{-(-bits // 4)}x}"


def _right(value: int, among: Iterable[int]) -> str:
    """A number as wide as the widest of its table."""
    return str(value).rjust(max(len(str(each)) for each in among))


def _lines(cells: Iterable[str], per_line: int, margin: str = " " * 8) -> str:
    """An array's elements. The template has put the first line's margin."""
    flat = list(cells)
    rows = (flat[start : start + per_line] for start in range(0, len(flat), per_line))
    return f",\n{margin}".join(", ".join(row) for row in rows)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__, ""),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(hex=_hex, right=_right, lines=_lines)
    return templates


def _example(options: Options) -> dict[str, Any]:
    """A message, its codeword, and that with one bit wrong: hard, and as sure soft values."""
    code = options.code
    message = 0xA5C >> (12 - code.k)
    codeword = int(code.codewords[message])
    first = min(set(range(code.n)) - set(code.pads))
    word = codeword ^ 1 << (code.n - 1 - first)
    soft = port_values(options.max_soft * (1 - 2 * gf2.unpack(word, code.n)), options)
    return {"message": message, "codeword": codeword, "word": word, "soft": soft.tolist()}


def c_header(options: Options, name: str | None = None) -> str:
    function, options = function_name(options, name), in_software(options)
    warn_if_taken(function)
    code = options.code
    naming = [] if name is None else ["--name", function]
    command = ["generate", *options.arguments(), "--language", "c", *naming, "-o", f"{function}.h"]
    facts: dict[str, Any] = {
        "punctured": PUNCTURED in code.positions,
        "shortened": SHORTENED in code.positions,
    }
    if options.core == "decoder":
        facts["soft"] = (WagnerTables if options.arch == "wagner" else ViterbiTables)(options)
    elif options.core == "hard-decoder":
        form = SystematicForm.of(code)
        facts |= {"form": form, "b_transposed": gf2.transpose(form.b, 12)}
    template = _templates().get_template(f"{options.core}.h.j2")
    return template.render(
        name=function,
        options=options,
        code=code,
        version=version("golayhw"),
        command=command_comment(command),
        example=_example(options),
        **facts,
    )
