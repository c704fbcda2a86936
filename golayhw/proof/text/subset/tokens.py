"""A text as words and symbols, and a reader's place among them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, NoReturn

from .comments import is_order

MAX_NESTING = 32  # of brackets, of statements and of instances

# Operators that the subset lacks are here too, so that none is taken for two others. A comment or
# an attribute with no end takes the rest of the file, which is then searched just once.
_TOKEN = re.compile(
    r"""//[^\n]* | /\*.*?(?:\*/|\Z) | "[^"\n]*" | \d+'[\w?]* | [\w$]+
    | `timescale [ \t]+ 10{0,2}[ ]*[munpf]?s [ ]*/[ ]* 10{0,2}[ ]*[munpf]?s\b
    | `default_nettype [ \t]+ (?:none|wire)\b | `\w+
    | [<>]{2,3} | [=!]== | [<>=!]= | &&&? | \|\| | [-+]: | \+\+ | -- | ~[&|^] | \^~
    | \(\*(?!\)).*?(?:\*\)|\Z) | [^ \t\r\n\f]""",
    re.ASCII | re.DOTALL | re.VERBOSE,
)
_HARMLESS_DIRECTIVE = re.compile(r"`(timescale\s.+|default_nettype\s.+|resetall)")
# It tells Vivado's block designer which ports belong together, and builds nothing.
ATTRIBUTE = re.compile(r'\(\*\s*(X_INTERFACE_\w+)\s*=\s*"([\w :.,]*)"\s*\*\)')
_BYTES = {
    "\0": "the file is in UTF-16, or is not text: save it as UTF-8",
    "\ufeff": "a byte-order mark, at which some tools stop: save as UTF-8 without one",
    "\r(?![\r\n])": "a carriage return alone, which ends a line only for some tools: save the file"
    " with LF or CRLF line ends",
    "[\x01-\x08\x0b\x0e-\x1f]": "a control character, at which some tools stop: delete it",
}


class Token(NamedTuple):
    text: str  # empty at the end of the file
    start: int
    line: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def is_comment(self) -> bool:
        return self.text.startswith(("//", "/*"))

    def __str__(self) -> str:
        return ascii(self.text[:60]) if self.text else "the end of the file"


class RefusedError(Exception):
    """Where and why a text leaves the subset, and what to do about it."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(f"line {line}: {reason}")


class CodeError(RefusedError):
    """A refusal of the code itself. The remedy depends on who wrote it, so it gives none."""


class NestingError(RefusedError):
    def __init__(self, line: int) -> None:
        super().__init__(line, f"the code is nested more than {MAX_NESTING} deep")


def order_error(comment: Token) -> RefusedError:
    return RefusedError(
        comment.line,
        f"some tools take the comment {comment} for an order: delete it, or put it in your "
        "constraints file, or if it is a remark start it with another word",
    )


def _check(token: Token) -> None:
    if token.text.startswith("/*") and not token.text[2:].endswith("*/"):
        raise RefusedError(token.line, "a comment has no end: close it")
    if token.is_comment and is_order(token.text):
        raise order_error(token)
    if token.text.startswith("//") and token.text.rstrip().endswith("\\"):
        reason = "a preprocessor may join the next line to this comment: delete the last backslash"
        raise RefusedError(token.line, reason)
    if token.text.startswith("(*") and not ATTRIBUTE.fullmatch(token.text):
        reason = f"the attribute {token} is an order to a tool: put it in your constraints file"
        raise RefusedError(token.line, reason)
    if token.text.startswith("`") and not _HARMLESS_DIRECTIVE.fullmatch(token.text):
        reason = f"the directive {token} can give each tool another text: delete it"
        raise RefusedError(token.line, reason)


def scan(text: str) -> Iterator[Token]:
    """Every token and comment of any text."""
    line, place = 1, 0
    for match in _TOKEN.finditer(text):
        line, place = line + text.count("\n", place, match.start()), match.start()
        yield Token(match[0], place, line)


def check_bytes(text: str) -> None:
    for pattern, reason in _BYTES.items():
        if found := re.search(pattern, text):
            raise RefusedError(text.count("\n", 0, found.start()) + 1, reason)


def check_nesting(tokens: Iterable[Token]) -> Iterator[Token]:
    brackets = 0
    for token in tokens:
        if token.text in ("(", "[", "{"):
            brackets += 1
        elif token.text in (")", "]", "}"):
            brackets -= 1
        if brackets > MAX_NESTING:
            raise NestingError(token.line)
        yield token


def tokenize(text: str) -> Iterator[Token]:
    """All but the comments, of a text that every tool would cut up in this way."""
    check_bytes(text)
    for token in check_nesting(scan(text)):
        _check(token)
        if not token.is_comment:
            yield token
    yield Token("", len(text), text.count("\n") + 1)


class Cursor:
    """Takes tokens one at a time. The last of them is the end of the file."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens, self.place, self._depth = tokens, 0, 0

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self._depth >= MAX_NESTING:
            raise NestingError(self.next.line)
        self._depth += 1
        yield
        self._depth -= 1

    @property
    def next(self) -> Token:
        return self.tokens[self.place]

    def accept(self, *choices: str) -> str:
        """Take the next token if it is one of these."""
        if (text := self.next.text) not in choices:
            return ""
        self.place += 1
        return text

    def expect(self, *texts: str) -> None:
        for text in texts:
            if not self.accept(text):
                self.unexpected(repr(text))

    def match(self, pattern: str, wanted: str) -> re.Match[str]:
        if not (found := re.fullmatch(pattern, self.next.text, re.ASCII)):
            self.unexpected(wanted)
        self.place += 1
        return found

    def name(self) -> str:
        return self.match(r"[A-Za-z_]\w*", "a name")[0]

    def number(self) -> int:
        return int(self.match(r"\d{1,4}", "a plain number")[0])

    def unexpected(self, wanted: str) -> NoReturn:
        raise CodeError(self.next.line, f"{self.next} in place of {wanted}")

    def require(self, holds: object, reason: str) -> None:
        """Of what has just been taken."""
        if not holds:
            raise CodeError(self.tokens[self.place - 1].line, reason)
