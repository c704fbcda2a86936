"""Arguments that several commands share."""

import re
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

from ..errors import InputError
from ..model.options import (
    CHOICES,
    DECODER_DEFAULTS,
    HARDWARE_DEFAULTS,
    Options,
    flag,
    not_applicable,
)

_HELP = {
    "code": "a name from `golayhw info`, or a matrix file (default: pf1)",
    "soft_bits": "width of a soft value",
    "soft_format": "llr: positive means 0; logit: positive means 1, which is GNU Radio's sign; "
    "unsigned: high means 1. The wrong sign gives the complement with no errors",
    "arch": "how a sub-trellis is searched; both are exact",
    "cycles": "clocks per word; more is smaller",
    "serial": "one symbol a beat on the channel side",
    "margin": "also report how far behind the runner-up codeword was",
    "pipeline": "all, half, a quarter or none of the pipeline's registers; fewer suit a slower "
    "clock",
    "id_bits": "width of s_axis_tid and m_axis_tid, up to 32; the id travels with its word",
    "reset": "the level that resets the core, and whether it acts with no clock; with low the "
    "port is rst_n",
    "tech": "asic has no initial values, attributes or RAMs, and stands still when it is idle",
}


class Parser(ArgumentParser):
    def __init__(self, **kwargs: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(**kwargs, allow_abbrev=False)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that `--ebn0 -1:3:1` is a value

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


def add_command(commands: Any, name: str, run: Callable[[Namespace], int | None]) -> Parser:
    """A command whose help is its function's docstring."""
    parser = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
    parser.set_defaults(run=run)
    return parser


def add_options(parser: Parser, names: Iterable[str] = _HELP, *, defaults: bool = True) -> None:
    """Core options. One that is not given stays out of the parsed arguments."""
    group = parser.add_argument_group("core options")
    for name in names:
        choices, text = CHOICES.get(name), _HELP[name]
        if choices is None:
            group.add_argument(flag(name), default=SUPPRESS, help=text)
        elif isinstance(choices[0], bool):
            group.add_argument(flag(name), action="store_true", default=SUPPRESS, help=text)
        else:
            if defaults:
                text += f" (default: {(DECODER_DEFAULTS | HARDWARE_DEFAULTS)[name]})"
            # Too many values to list are left for `Options` to check.
            values: dict[str, Any] = {"choices": choices} if len(choices) < 10 else {"metavar": "N"}
            kind = type(choices[0])
            group.add_argument(flag(name), type=kind, default=SUPPRESS, help=text, **values)


def add_core(parser: Parser) -> None:
    parser.add_argument("core", choices=CHOICES["core"])
    add_options(parser)


def add_json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def add_seed(parser: Parser, default: int = 0) -> None:
    parser.add_argument("--seed", type=int, default=default, help=f"default: {default}")


def given_options(args: Namespace) -> dict[str, Any]:
    return {name: getattr(args, name) for name in _HELP if name in args}


def core_options(args: Namespace, core: str) -> Options:
    given = given_options(args)
    for name in DECODER_DEFAULTS:
        if name in given and core != "decoder":
            raise not_applicable(name, core)
    return Options(core, **given)
