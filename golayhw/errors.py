"""The two ways in which a call fails. Each message is one line that names the cause.

A call that goes on with input that looks mistaken warns.
"""

import logging
from numbers import Integral


class InputError(ValueError):
    """An argument or a file is wrong. The command line exits with status 2."""


class ToolError(RuntimeError):
    """A tool or a board is missing or failed. The command line exits with status 1."""


def warn(message: str, logger: str = "golayhw") -> None:
    logging.getLogger(logger).warning("warning: %s", " ".join(message.splitlines()))


def counted(number: int, noun: str) -> str:
    """As a message says it: "1 word", or "20,000 words"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def check_at_least(what: str, value: int, least: int) -> int:
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return value
