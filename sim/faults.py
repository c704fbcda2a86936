"""Faults in the generator's own source, most in what two parts share. `prove` must find each."""

import argparse
import inspect
import pkgutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from types import CodeType
from typing import Any, NamedTuple
from unittest.mock import patch

from golayhw import Options, prove

ENCODER = Options("encoder", code="p25-18")
HARD = Options("hard-decoder", code="p25-18", pipeline="none")
PIPED = replace(HARD, pipeline="quarter")
SOFT = Options(code="p25-18", arch="wagner", cycles=4096, soft_bits=2, pipeline="none")
MASKED = Options("encoder", code="ale-b")


class Fault(NamedTuple):
    place: str  # a function or a constant, in golayhw
    right: str
    wrong: str
    options: Options
    claim: str | None  # the first that fails; None if the core still keeps every promise


def _dropped(option: str, options: Options, claim: str | None) -> Fault:
    return Fault("rtl.axi:make_core", '!= "core"', f'not in ("core", "{option}")', options, claim)


FAULTS = {
    "tid is not escorted": Fault(
        "rtl.parts.shell:ESCORTED", ", 'id'", ",", replace(HARD, id_bits=2), "result"
    ),
    "the soft format is dropped": _dropped(
        "soft_format", replace(SOFT, soft_format="logit"), "result"
    ),
    "the margin is at bit 9": Fault(
        "model.beats:USER_FIELDS", "8", "9", replace(SOFT, margin=True), "result"
    ),
    "the erasure is a vote": Fault(
        "model.options:Options.erasure",
        "else 0",
        "else 1",
        replace(SOFT, serial=True),
        "framing",
    ),
    "registers race": Fault(
        "export.printer.statements:update", "<= {value}", "= {value}", PIPED, "verilog"
    ),
    "the code is dropped": _dropped("code", Options("encoder", code="m17"), "result"),
    "the id is dropped": _dropped("id_bits", replace(ENCODER, id_bits=1), "ports"),
    "serial is dropped": _dropped("serial", replace(ENCODER, serial=True), "ports"),
    "the reset's kind is dropped": _dropped("reset", replace(ENCODER, reset="async-high"), "reset"),
    "the technology is dropped": _dropped("tech", replace(ENCODER, tech="asic"), "idle"),
    "the pipeline is dropped": _dropped("pipeline", replace(ENCODER, pipeline="none"), None),
    "the flag is at bit 6": Fault("model.beats:USER_FIELDS", "5", "6", HARD, "result"),
    "tdata is padded to 16": Fault(
        "rtl.axi:port_widths", "// 8) * 8", "// 16) * 16", ENCODER, "ports"
    ),
    "the errors have one bit": Fault(
        "rtl.core:output_layout", '"errors": 5', '"errors": 1', HARD, "hard_datapath"
    ),
    "the message is a bit short": Fault(
        "rtl.core:output_layout", "options.code.n,", "options.code.n - 1,", ENCODER, "words"
    ),
    "a low reset is high": Fault(
        "rtl.axi:AxiStreamTop.build",
        "~self.rst_n",
        "self.rst_n",
        replace(ENCODER, reset="low"),
        "reset",
    ),
    "the reset's port is misnamed": Fault(
        "model.options:Options.reset_low",
        ".endswith(",
        ".startswith(",
        replace(ENCODER, reset="async-low"),
        "ports",
    ),
    "every reset is asynchronous": Fault(
        "model.options:Options.reset_async", '"async"', '""', ENCODER, "reset"
    ),
    "an FPGA has no initial values": Fault(
        "export.verilog:core_design", "not options.asic", "options.asic", ENCODER, "stream"
    ),
    "an idle chip loads": Fault(
        "rtl.parts.shell:load_enable",
        "free & valid if",
        "free if",
        replace(ENCODER, tech="asic"),
        "idle",
    ),
    "a chip has a memory": Fault(
        "rtl.core:first_stage",
        "not options.asic",
        "True",
        replace(PIPED, tech="asic"),
        "idle",
    ),
    "the header's latency is short": Fault(
        "export.header:_behaviour",
        "Latency: {core.latency}",
        "Latency: {core.latency - 1}",
        ENCODER,
        "header",
    ),
    "the offered latency is long": Fault(
        "rtl.encoder:Encoder.__init__", "else 1", "else 2", ENCODER, "timing"
    ),
    "the rate is halved": Fault(
        "model.options:Options.period", "else 1", "else 2", PIPED, "timing"
    ),
    "the rows are reversed": Fault(
        "code.gf2:transpose", "for row in rows", "for row in rows[::-1]", ENCODER, "words"
    ),
    "the mask is left out": Fault(
        "rtl.encoder:Encoder._encode", "parities ^ mask if", "parities if", MASKED, "words"
    ),
    "the information set is the last": Fault(
        "code.layout:Code.information_set", "range(self.n)", "range(self.n)[::-1]", HARD, None
    ),
    "the information set is the checks": Fault(
        "code.layout:Code.information_set", "!= 1", "== 1", HARD, "hard_datapath"
    ),
    "a pad is counted": Fault(
        "code.layout:Code.pads",
        "not in self.positions",
        "< 0",
        Options("hard-decoder", code="sik", pipeline="none"),
        "hard_datapath",
    ),
    "hard bits come last first": Fault(
        "rtl.parts.serial:Deserializer.__init__",
        "= isinstance",
        "= not isinstance",
        replace(HARD, serial=True),
        "framing",
    ),
    "a short hard word is not flagged": Fault(
        "rtl.core:connect_shell",
        "deserializer.truncated",
        "0",
        replace(HARD, serial=True),
        "result",
    ),
    "the clamp is one too low": Fault(
        "model.options:Options.max_soft",
        ") - 1",
        ") - 2",
        replace(SOFT, soft_bits=3, soft_format="unsigned", serial=True),
        "framing",
    ),
    "the margin is a bit narrow": Fault(
        "rtl.core:output_layout",
        "= options.soft_bits",
        "= options.soft_bits - 1",
        replace(SOFT, margin=True),
        "margin",
    ),
}


def _edited(function: Any, right: str, wrong: str) -> CodeType:
    """A function's code, compiled again with its whole module so that `super` still works."""
    lines, first = inspect.getsourcelines(function)
    before, source = (
        inspect.getsource(sys.modules[function.__module__]).splitlines(True),
        "".join(lines),
    )
    if source.count(right) != 1:
        raise LookupError(f"{function.__qualname__} does not have {right!r} just once")
    before[first - 1 : first - 1 + len(lines)] = [source.replace(right, wrong)]
    codes = [compile("".join(before), function.__code__.co_filename, "exec")]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
    return next(code for code in codes if code.co_qualname == function.__qualname__)


@contextmanager
def planted(place: str, right: str, wrong: str) -> Iterator[None]:
    """Edit a function or a constant for a while, for every module that has imported it."""
    target = pkgutil.resolve_name(f"golayhw.{place}")
    target = getattr(target, "fget", None) or getattr(target, "func", target)  # a property's
    with ExitStack() as stack:
        if inspect.isfunction(target):
            stack.callback(setattr, target, "__code__", target.__code__)
            target.__code__ = _edited(target, right, wrong)
        else:
            name, value = place.partition(":")[2], eval(repr(target).replace(right, wrong))
            for module in list(sys.modules.values()):
                if getattr(module, "__dict__", {}).get(name) is target:
                    stack.enter_context(patch.object(module, name, value))
        yield


@contextmanager
def faulty_generator(fault: Fault) -> Iterator[Options]:
    """The fault's options, with a copy of the code that has worked nothing out yet."""
    with planted(fault.place, fault.right, fault.wrong):
        yield replace(fault.options, code=replace(fault.options.code))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "words", nargs="?", default="", help="only the faults whose names have these"
    )
    words, missed = parser.parse_args().words, False
    for name in (name for name in FAULTS if words in name):
        with faulty_generator(FAULTS[name]) as options:
            failed = [each for each in prove(options).verdicts if not each.holds]
        missed |= (failed[0].name if failed else None) != FAULTS[name].claim
        print(
            f"{name}: {f'{failed[0].name}, at: {failed[0].fault}' if failed else 'harmless'}",
            flush=True,
        )
    if missed:
        raise SystemExit("some fault did not break the claim that it should")


if __name__ == "__main__":
    main()
