"""A text as words in lower case, and symbols."""

import re
from collections.abc import Iterator

from ..subset.comments import is_order
from ..subset.tokens import RefusedError, Token, check_bytes, check_nesting, order_error

_TOKEN = re.compile(
    r"""--[^\n]* | [xX]?"[^"\n]*" | '[^(\s]' | \w+ | [<>/:]= | => | \*\* | /\* | [^ \t\r\n]""",
    re.ASCII | re.VERBOSE,
)
_ASSERTION = re.compile(r"psl\s", re.IGNORECASE)  # some simulators run what follows
# These two comments count as code, which may stand only around the attributes of ports.
HIDE, SHOW = "-- pragma synthesis_off", "-- pragma synthesis_on"


def remark(token: Token) -> str | None:
    """What a comment says."""
    return token.text.lstrip("-").strip() if token.text.startswith("--") else None


def scan(text: str) -> Iterator[Token]:
    """Every token and comment of any text."""
    line, place = 1, 0
    for match in _TOKEN.finditer(text):
        line, place = line + text.count("\n", place, match.start()), match.start()
        is_word = match[0].isascii() and match[0][0].isalnum()
        yield Token(match[0].lower() if is_word else match[0], place, line)


def _code(text: str) -> Iterator[Token]:
    for token in scan(text):
        said = remark(token)
        if said is None and token.text == "/*":
            raise RefusedError(token.line, "VHDL-93 has no /* comment: start each line with --")
        if said is None:
            yield token
        elif (order := token.text.rstrip(" \t\r").lower()) in (HIDE, SHOW):
            yield token._replace(text=order)
        elif "\f" in token.text:
            raise RefusedError(token.line, "a form feed ends a comment in VHDL: delete it")
        elif is_order(said) or _ASSERTION.match(said):
            raise order_error(token)


def tokenize(text: str) -> list[Token]:
    """All but the comments, of a text that every tool would cut up in this way."""
    check_bytes(text)
    return [*check_nesting(_code(text)), Token("", len(text), text.count("\n") + 1)]
