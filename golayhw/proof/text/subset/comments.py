"""Which comments some tool would obey.

An order starts with whom it is for, as `synthesis keep` does. What it then asks for does not
matter, since every tool has words of its own. But a vendor's name also starts many a remark, as in
`Lattice ECP5`, so it needs a request after it. A switch or a setting is an order whoever it is for.
"""

import re

_TOOLS = r"synthesis|synopsys|synplify|pragma|\$s"
_VENDORS = "altera|ambit|cadence|exemplar|lattice|mentor|xilinx"
# What tools are asked for: a name with an underscore, a setting, a switch, or one of these words.
_REQUEST = (
    r"[a-z]+_[a-z]|\w+\s*=|(?:(?:synthesis|translate)\s+)?(?:off\b|on$)"
    r"|(?:attribute|keep|preserve|noprune|protect|template|enum|loc|maxfan|useioff|r[ao]mstyle)\b"
)
_ADDRESSED = re.compile(rf"(?:{_TOOLS})\s+\w", re.IGNORECASE)
_REQUESTED = re.compile(
    rf"(?:(?:{_VENDORS})\s+)?(?:{_TOOLS}|{_VENDORS})\s+(?:{_REQUEST})", re.IGNORECASE
)
_SWITCH = re.compile(r"(?:\w+\s+)?[a-z]+_(?:[a-z_]+[_ ])?(?:off|on)", re.IGNORECASE)
_SETTING = re.compile(r'[a-z]+(?:\s+[a-z]+_\w+\s*=\s*(?:\w+|"[^"]*"))+')
# These change only what a tool reports. The rest of a waiver is the names of rules.
_WAIVER = re.compile(r"(?:\w+\s+)?(?:lint|coverage|message|tracing)[_ ]\w+\b[^_=]*")


def _is_sentence(text: str) -> bool:
    """It starts with a capital, as `Synthesis took a minute`, or goes on with `on`, `for` or such.

    And it has no name with an underscore, no value, and no `off`.
    """
    first, second, *rest = text.split()
    if re.search(r'[_="]|\boff\b', text, re.IGNORECASE):
        return False
    return first.istitle() or bool(rest and re.fullmatch("[a-z]{1,3}", second))


def _starts_an_order(text: str) -> bool:
    text = text.strip("/* \t\r\n")
    if _WAIVER.fullmatch(text):
        return False
    if text.startswith(("verilator", "Verilator")):  # it stops at any that it does not know
        return True
    if _REQUESTED.match(text):
        return True
    if _ADDRESSED.match(text):
        return not _is_sentence(text)
    return bool(_SWITCH.fullmatch(text) or _SETTING.fullmatch(text))


def is_order(comment: str) -> bool:
    """A later line of it counts too, if it has a name with an underscore, as prose seldom does."""
    lines = [line for line in re.split(r"\n|//", comment) if "_" in line]
    return any(map(_starts_an_order, [comment, *lines]))
