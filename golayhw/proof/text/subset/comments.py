"""Which comments some tool would obey.

An order starts with whom it is for, as `synthesis keep` does. What it then asks for does not
matter, since every tool has words of its own. A switch or a setting is an order whoever it is for.
"""

import re

_TOOLS = "synthesis|synopsys|synplify|pragma|altera|ambit|cadence|exemplar|lattice|mentor|xilinx"
_ADDRESSED = re.compile(rf"(?:{_TOOLS}|\$s)\s+\w", re.IGNORECASE)
_SWITCH = re.compile(r"(?:\w+\s+)?[a-z]+_(?:[a-z_]+[_ ])?(?:off|on)", re.IGNORECASE)
_SETTING = re.compile(r'[a-z]+(?:\s+[a-z]+_\w+\s*=\s*(?:\w+|"[^"]*"))+')
# These change only what a tool reports. The rest of a waiver is the names of rules.
_WAIVER = re.compile(r"(?:\w+\s+)?(?:lint|coverage|message|tracing)[_ ]\w+[^_=]*")


def _is_sentence(text: str) -> bool:
    """It starts with a capital, as `Synthesis took a minute`, or goes on with `on`, `for` or such.

    And it has no name with an underscore, no value, and no `off`.
    """
    first, second, *rest = text.split()
    if not rest or re.search(r'[_="]|\boff\b', text, re.IGNORECASE):
        return False
    return first.istitle() or bool(re.fullmatch("[a-z]{1,3}", second))


def _starts_an_order(text: str) -> bool:
    text = text.strip("/* \t\r\n")
    if _WAIVER.fullmatch(text):
        return False
    if text.startswith(("verilator", "Verilator")):  # it stops at any that it does not know
        return True
    if _ADDRESSED.match(text):
        return not _is_sentence(text)
    return bool(_SWITCH.fullmatch(text) or _SETTING.fullmatch(text))


def is_order(comment: str) -> bool:
    """A later line of it counts too, if it has a name with an underscore, as prose seldom does."""
    lines = [line for line in re.split(r"\n|//", comment) if "_" in line]
    return any(map(_starts_an_order, [comment, *lines]))
