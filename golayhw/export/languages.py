"""A core's source text, in the language asked for."""

from ..errors import InputError
from ..model.options import OptionsLike, as_options
from . import verilog
from .c.source import c_header

LANGUAGES = ("verilog", "c")


def generate(options: OptionsLike, *, name: str | None = None, language: str = "verilog") -> str:
    """A core as a Verilog module with AXI4-Stream ports, or as a C header with the same results.

    `name` is the module's or the function's. The same options give the same bytes.
    """
    if language not in LANGUAGES:
        raise InputError(f"the language must be {' or '.join(LANGUAGES)}, not {language!r}")
    write = c_header if language == "c" else verilog.generate
    return write(as_options(options), name=name)
