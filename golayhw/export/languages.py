"""A core's source text, in the language asked for."""

from pathlib import PurePath

from ..errors import InputError
from ..files.atomic import PathLike
from ..model.options import Options, OptionsLike, as_options
from . import verilog, vhdl
from .c.names import function_name
from .c.source import c_header
from .vhdl.names import entity_name

LANGUAGES = ("verilog", "vhdl", "c")
_SUFFIXES = {".vhd": "vhdl", ".vhdl": "vhdl", ".h": "c"}


def language_of(path: PathLike) -> str:
    """The language that a file's name asks for."""
    return _SUFFIXES.get(PurePath(path).suffix.lower(), "verilog")


def check_language(language: str) -> None:
    if language not in LANGUAGES:
        raise InputError(f"the language must be one of {', '.join(LANGUAGES)}, not {language!r}")


def title(options: Options, name: str | None, language: str) -> str:
    """What the core is in that language, as in "entity rx". It refuses a name that cannot be."""
    if language == "c":
        return f"function {function_name(options, name)}"
    if language == "vhdl":
        return f"entity {entity_name(options, name)}"
    return f"module {verilog.module_name(options, name)}"


def generate(options: OptionsLike, *, name: str | None = None, language: str = "verilog") -> str:
    """A core in Verilog or VHDL, with AXI4-Stream ports, or as a C header with the same results.

    `name` is the module's, the entity's or the function's. The same options give the same bytes.
    """
    check_language(language)
    if language == "c":
        return c_header(as_options(options), name=name)
    write = vhdl.generate if language == "vhdl" else verilog.generate
    return write(options, name=name)
