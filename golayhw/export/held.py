"""Checking a Verilog file that a user holds against the core that its options describe.

Yosys alone cannot do that. It never sees what `ifdef` or `translate_off` hides, and passes over
delays and attributes that other tools obey. So the file must also be our own text, word for word.
"""

import re
from itertools import pairwise

from ..errors import InputError
from ..rtl.core import Core
from .equivalence import differences
from .netlist import Design
from .verilog import default_name, design_to_verilog, module_name

_TOKEN = re.compile(
    r"""//[^\r\n]* | /\*.*?\*/ | "[^"\n]*" | [\w$'`]+
    | [<>]{2,3} | [=!]== | [<>=!]= | && | \|\| | [-+]: | \(\* | \*\) | \r(?!\n) | \S""",
    re.ASCII | re.DOTALL | re.VERBOSE,
)
# Comments that some tool takes for orders. A backslash would join the next line to a comment.
_PRAGMA = re.compile(
    r"(translate|synthesis|compile)[_ ]o(ff|n)\b|(full|parallel)_case|read_comments_as_hdl"
    r"|^/[/*]\s*(synopsys|synthesis\s+(attribute|syn_\w+|black_box)|pragma|verilator)\b|^//.*\\$",
    re.IGNORECASE,
)
_RISKY = re.compile(r"[`$]\w+|\b(?:for|while|repeat|forever|function)\b[^)]*")


def _words(text: str) -> list[tuple[str, int]]:
    """The tokens that mean something, and where each starts."""
    tokens = ((match[0], match.start()) for match in _TOKEN.finditer(text))
    return [
        (token, place)
        for token, place in tokens
        if not token.startswith(("//", "/*")) or _PRAGMA.search(token)
    ]


def _top(core: Core, words: list[str]) -> str:
    """The file's first module, if that can be the name of a core."""
    name = next((after for word, after in pairwise(words) if word == "module"), "")
    try:
        return module_name(core.options, name)
    except InputError:
        return default_name(core.options)


def held_differences(core: Core, design: Design, text: str) -> list[str]:
    """How `text` differs from the core, whose `design` is given. An empty list is a proof.

    The module may have any name, and the comments and white space may be anything.
    """
    text = text.removeprefix("\ufeff")
    held = _words(text)
    top = _top(core, [word for word, _ in held])
    fresh = [word for word, _ in _words(design_to_verilog(core, design, top))]
    edits = (
        (word, place, wanted)
        for (word, place), wanted in zip([*held, ("", len(text))], [*fresh, ""])
        if word != wanted
    )
    if (edit := next(edits, None)) is None:
        return differences(design, text, top)

    word, place, wanted = edit
    found, expected = (ascii(each[:40]) if each else "the end" for each in (word, wanted))
    line = text.count("\n", 0, place) + 1
    news = f"line {line} has {found}, where these options give {expected}"
    # Yosys can say what the edit does, but must not be led to other files or into endless loops.
    risky = [set(_RISKY.findall(" ".join(each))) for each in ([word for word, _ in held], fresh)]
    if risky[0] - risky[1]:
        return [news]
    return [news, *(differences(design, text, top) or ["Yosys reads the same logic in both"])]
