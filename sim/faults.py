"""Faults in the generator, most in what two parts share. `prove` must find each.

A fault patches a function or a constant, or changes the netlists or the text that come out. None
matches the generator's source, so rewording that breaks none.
"""

import argparse
import pkgutil
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from unittest.mock import patch

from amaranth.hdl import Signal, Value
from amaranth.lib import data, memory

from golayhw import Options, Verdict, prove
from golayhw.code import gf2
from golayhw.export.netlist import Design, Netlist
from golayhw.proof.logic.circuit import FLIP_FLOPS, Net

from .mutants import copied, readers

ENCODER = Options("encoder", code="p25-18")
CHIP = replace(ENCODER, tech="asic")
ASYNC = replace(ENCODER, reset="async-high")
MASKED = Options("encoder", code="ale-b")
UNMASKED = Options("encoder", code="ale-a")
HARD = Options("hard-decoder", code="p25-18", pipeline="none")
PIPED = replace(HARD, pipeline="quarter")
SERIAL = replace(HARD, serial=True)
SOFT = Options(code="p25-18", arch="wagner", cycles=4096, soft_bits=2, pipeline="none")
FOLDED = Options(code="m17", arch="wagner", cycles=16, soft_bits=3)  # it has delays in memories

LEMMA = "a lemma"  # any of them: they are named after blocks

Plant = Callable[[], AbstractContextManager[Any]]


class Fault(NamedTuple):
    plant: Plant
    options: Options
    claim: str | None  # the first that fails; None if the core still keeps every promise


@contextmanager
def _patched(place: str, change: Callable[[Any], Any]) -> Iterator[None]:
    """Replace something in golayhw by a `change` of it, in every module that has imported it."""
    holder, name = re.split(r"[:.](?=\w+$)", place)
    owner = pkgutil.resolve_name(f"golayhw.{holder}")
    sound = vars(owner)[name]
    modules = [each for key, each in sys.modules.items() if key.startswith("golayhw")]
    faulty = change(sound)
    with ExitStack() as stack:
        for each in {owner, *modules}:
            if vars(each).get(name) is sound:
                stack.enter_context(patch.object(each, name, faulty))
        yield


@contextmanager
def _both(one: Plant, other: Plant) -> Iterator[None]:
    with one(), other():
        yield


def _constant(place: str, change: Callable[[Any], Any]) -> Plant:
    return partial(_patched, place, change)


def _call(place: str, faulty: Callable[..., Any]) -> Plant:
    """`faulty` is called in place of a function, with that function and its arguments."""
    return _constant(place, lambda sound: lambda *args, **more: faulty(sound, *args, **more))


def _result(place: str, change: Callable[[Any], Any]) -> Plant:
    return _call(place, lambda sound, *args, **more: change(sound(*args, **more)))


def _property(place: str, change: Callable[[Any], Any]) -> Plant:
    def faulty(sound: Any) -> property:
        getter = getattr(sound, "fget", None) or sound.func  # the latter is a cached property's
        return property(lambda self: change(getter(self)))

    return _constant(place, faulty)


def _option(**wrong: Any) -> Plant:
    """The core is built with other options than it was asked for."""
    return _call("rtl.axi:make_core", lambda sound, options: sound(replace(options, **wrong)))


def _field(name: str, width: int) -> Plant:
    """A field of the result has this width."""
    return _result(
        "rtl.core:output_layout", lambda layout: data.StructLayout(layout.members | {name: width})
    )


def _text(right: str, wrong: str) -> Plant:
    """An edit, by a regular expression, to what `generate` writes."""

    def edit(text: str) -> str:
        if not re.search(right, text):
            raise AssertionError(f"the Verilog has no {right!r}")
        return re.sub(right, wrong, text, count=1)

    return _result("export.languages:generate", edit)


def _design(change: Callable[[Design], Design]) -> Plant:
    """In the netlists that are both printed and proved."""
    return _result("export.netlist:elaborate", change)


def _records(change: Callable[[Design], Design]) -> Plant:
    """Only in the netlists that are proved."""
    return _result("proof.generated:generated_design", change)


def _top(change: Callable[[Netlist], None]) -> Callable[[Design], Design]:
    def changed(design: Design) -> Design:
        design, netlist = copied(design, list(design)[-1])
        change(netlist)
        return design

    return changed


def _circuit(more: Callable[[Any, Any], None]) -> Plant:
    """More logic in the top, whose last assignment to a signal wins."""

    def build(sound: Any, top: Any, m: Any) -> None:
        sound(top, m)
        more(top, m)

    return _call("rtl.axi:AxiStreamTop.build", build)


def _cancelling(top: Any, m: Any) -> None:
    """It is right for any two-valued state."""
    toggle = Signal(reset_less=True)
    with m.If(top.s_axis_tvalid):
        m.d.sync += toggle.eq(~toggle)
    m.d.comb += top.m_axis_tlast.eq(top.core.o.p.last ^ toggle ^ toggle)


def _sampling(port: str) -> Plant:
    def sample(top: Any, m: Any) -> None:
        seen = Signal(reset_less=True)
        m.d.sync += seen.eq(getattr(top, port))
        m.d.comb += top.m_axis_tlast.eq(top.core.o.p.last ^ seen ^ seen)

    return _circuit(sample)


def _memory(top: Any, m: Any) -> None:
    m.submodules.rows = rows = memory.Memory(shape=1, depth=2, init=[])
    write, read = rows.write_port(), rows.read_port(domain="comb")
    m.d.comb += [
        write.en.eq(top.s_axis_tvalid),
        write.data.eq(top.s_axis_tlast),
        top.m_axis_tlast.eq(top.core.o.p.last ^ read.data ^ read.data),
    ]


def _rewired(pin: str, change: Callable[[list[Net]], list[Net]]) -> Plant:
    """An input of one of the top's instances gets other nets."""

    def rewire(netlist: Netlist) -> None:
        (nets,) = (nets for name, nets in readers(netlist) if name.endswith(f".{pin}"))
        nets[:] = change(nets)

    return _design(_top(rewire))


def _lost_id(top: Any, m: Any) -> None:
    m.d.comb += top.core.i.p.id.eq(0)


def _reversed_message(top: Any, m: Any) -> None:
    message = Value.cast(top.core.i.p.data)
    m.d.comb += message.eq(top.s_axis_tdata[: len(message)][::-1])


def _high_reset(top: Any, m: Any) -> None:
    m.d.comb += top.domain.rst.eq(top.rst_n)


def _longer_latency(core: Any) -> Any:
    core.latency += 1
    return core


def _changed_options(sound: Any, options: Options, **more: Any) -> str:
    object.__setattr__(options, "code", MASKED.code)
    return sound(options, **more)


def _undefined_initial_values(netlist: Netlist) -> None:
    for wire in netlist["netnames"].values():
        wire["attributes"]["init"] = "x" * len(wire["bits"])


def _input_as_output(netlist: Netlist) -> None:
    register = next(cell for cell in netlist["cells"].values() if cell["type"] in FLIP_FLOPS)
    register["port_directions"]["D"] = "output"


def _narrow_signals(design: Design) -> Design:
    name, top = [*design.items()][-1]
    return design | {name: replace(top, signals=dict.fromkeys(top.signals, Signal()))}


def _one_name(design: Design) -> Design:
    return {name: replace(module, name="same") for name, module in design.items()}


def _other_module(design: Design) -> Design:
    """An instance is recorded as of another module, whose ports have the same names."""
    for name, module in design.items():
        for key, instance in module.instances.items():
            ports = design[instance.module].netlist["ports"].keys()
            for other in design.keys() - {instance.module}:
                if design[other].netlist["ports"].keys() == ports:
                    instances = module.instances | {key: replace(instance, module=other)}
                    return design | {name: replace(module, instances=instances)}
    raise AssertionError("no two modules have the same ports")


def _tied_off_resets(design: Design) -> Design:
    """The last module that only hands the reset on loses that port, and ties the reset low."""
    for name, module in reversed(list(design.items())[:-1]):
        reset = module.netlist["ports"].get("rst", {}).get("bits")
        pins = [pin for pin, nets in readers(module.netlist) if nets == reset]
        if pins and all(pin.endswith(".rst") for pin in pins):
            design, netlist = copied(design, name)
            for pin, nets in readers(netlist):
                if pin in pins:
                    nets[:] = ["0"]
            del netlist["ports"]["rst"]
            netlist["netnames"]["rst"]["bits"] = ["0"]
            cells = [cell for each in design.values() for cell in each.netlist["cells"].values()]
            for cell in cells:
                if cell["type"] == name:
                    del cell["connections"]["rst"], cell["port_directions"]["rst"]
            return design
    raise AssertionError("no module only hands the reset on")


def _swapped_registers(naming: Any) -> Any:
    return {
        name: replace(each, registers=dict(zip(each.registers, reversed(each.registers.values()))))
        for name, each in naming.items()
    }


def _cells_of_one_name(naming: Any) -> Any:
    return {x: replace(y, cells=dict.fromkeys(y.cells, "same")) for x, y in naming.items()}


def _elaborated(**wrong: bool) -> Plant:
    return _call("export.netlist:elaborate", lambda sound, top, **how: sound(top, **how | wrong))


def _user_field(name: str, place: int) -> Plant:
    return _constant("model.beats:USER_FIELDS", lambda fields: fields | {name: place})


def _padded(widths: tuple[dict[str, int], dict[str, int]]) -> Any:
    return widths[0] | {"s_axis_tdata": 16}, widths[1]


def _last_independent(code: Any) -> tuple[int, ...]:
    columns = gf2.transpose(code.generator, code.n)[::-1]
    return tuple(code.n - 1 - place for place in gf2.independent(columns))


_CODE, _OPTIONS = "code.layout:Code", "model.options:Options"
_NAMES = "proof.generated:printed_names"

# In what the proof takes from the generator.
IN_THE_RECORDS = {
    "generate changes the text": Fault(_text(r"\^\(", "~^("), ENCODER, "verilog"),
    "generate takes another code": Fault(
        _call("export.languages:generate", lambda sound, _, **more: sound(MASKED, **more)),
        UNMASKED,
        "verilog",
    ),
    "generate adds a second top": Fault(
        _text(r"\Z", "module more (input wire a); endmodule\n"), ENCODER, "verilog"
    ),
    "generate changes the options": Fault(
        _call("export.languages:generate", _changed_options),
        UNMASKED,
        "result",
    ),
    "as_options changes the code": Fault(
        _result("model.options:as_options", lambda options: replace(options, code=MASKED.code)),
        UNMASKED,
        "verilog",
    ),
    "registers race": Fault(_text(" <= ", " = "), ENCODER, "verilog"),
    "registers are paired wrongly": Fault(_result(_NAMES, _swapped_registers), ENCODER, "verilog"),
    "two instances have one name": Fault(_result(_NAMES, _cells_of_one_name), HARD, "verilog"),
    "an instance is of two modules": Fault(_records(_other_module), HARD, "netlists"),
    "two modules have one name": Fault(_records(_one_name), HARD, "netlists"),
    "an input pin is marked an output": Fault(
        _records(_top(_input_as_output)), ENCODER, "netlists"
    ),
    "signals are narrower than their wires": Fault(_records(_narrow_signals), ENCODER, "netlists"),
    "inner resets are tied off": Fault(_design(_tied_off_resets), FOLDED, LEMMA),
    "initial values are undefined": Fault(
        partial(_both, _elaborated(initial=False), _records(_top(_undefined_initial_values))),
        ENCODER,
        "stream",
    ),
    "an FPGA has no initial values": Fault(_elaborated(initial=False), ENCODER, "stream"),
    "a chip has initial values": Fault(_elaborated(initial=True), CHIP, "initial values"),
    "a chip has an attribute": Fault(
        _text("input +wire +clk", r'(* X_INTERFACE_INFO = "clk" *) \g<0>'), CHIP, "ports"
    ),
    "the reset's POLARITY is wrong": Fault(_text("ACTIVE_HIGH", "ACTIVE_LOW"), ENCODER, "ports"),
    "tlast is labelled TUSER": Fault(_text("m_axis TLAST", "m_axis TUSER"), ENCODER, "ports"),
    "an asynchronous reset is sampled": Fault(_sampling("rst"), ASYNC, "verilog"),
    "the clock is sampled": Fault(_sampling("clk"), ENCODER, "verilog"),
    "an output stays X": Fault(_circuit(_cancelling), CHIP, "unknowns"),
    "the offered latency is long": Fault(
        _result("rtl.axi:make_core", _longer_latency), ENCODER, "timing"
    ),
    "the header's latency is long": Fault(_text("Latency: 1", "Latency: 2"), ENCODER, "header"),
    "the header has no reset": Fault(_text(r"(?s)// rst is.*?are low.", ""), ENCODER, "header"),
    "the header's command drops an option": Fault(
        _result(f"{_OPTIONS}.arguments", lambda words: words[:3]), CHIP, "header"
    ),
    "the header's example is wrong": Fault(
        _result("model.codec:encode", lambda words: words ^ 1), ENCODER, "header"
    ),
}
# In the circuit, or in the options and the code that it is built from.
IN_THE_CIRCUIT = {
    "the code is dropped": Fault(_option(code="pf1"), Options("encoder", code="m17"), "result"),
    "the id is dropped": Fault(_option(id_bits=0), replace(ENCODER, id_bits=1), "ports"),
    "serial is dropped": Fault(_option(serial=False), replace(ENCODER, serial=True), "ports"),
    "the reset's kind is dropped": Fault(_option(reset="high"), ASYNC, "reset"),
    "the technology is dropped": Fault(_option(tech="fpga"), CHIP, "ports"),
    "the pipeline is dropped": Fault(
        _option(pipeline="full"), replace(ENCODER, pipeline="none"), "header"
    ),
    "the soft format is dropped": Fault(
        _option(soft_format="llr"), replace(SOFT, soft_format="logit"), "result"
    ),
    "tid is lost": Fault(_circuit(_lost_id), replace(ENCODER, id_bits=2), LEMMA),
    "the message is reversed": Fault(_circuit(_reversed_message), ENCODER, LEMMA),
    "the margin is at bit 9": Fault(_user_field("margin", 9), replace(SOFT, margin=True), "result"),
    "the flag is at bit 6": Fault(_user_field("uncorrectable", 6), HARD, "result"),
    "tdata is padded to 16": Fault(_result("rtl.axi:port_widths", _padded), ENCODER, "ports"),
    "the errors have one bit": Fault(_field("errors", 1), HARD, LEMMA),
    "the codeword is a bit short": Fault(_field("data", 17), ENCODER, LEMMA),
    "the margin is a bit narrow": Fault(_field("margin", 1), replace(SOFT, margin=True), LEMMA),
    "a low reset is high": Fault(_circuit(_high_reset), replace(ENCODER, reset="low"), "reset"),
    "the reset's port is misnamed": Fault(
        _property(f"{_OPTIONS}.reset_low", lambda _: False),
        replace(ENCODER, reset="async-low"),
        "ports",
    ),
    "every reset is asynchronous": Fault(
        _property(f"{_OPTIONS}.reset_async", lambda _: True), ENCODER, "reset"
    ),
    "an idle chip loads": Fault(_sampling("s_axis_tlast"), CHIP, "idle"),
    "a chip has a memory": Fault(_circuit(_memory), CHIP, "idle"),
    "hard bits come last first": Fault(_rewired("word", lambda nets: nets[::-1]), SERIAL, "result"),
    "a short hard word is not flagged": Fault(
        _rewired("truncated", lambda _: ["0"]), SERIAL, "result"
    ),
    "the rate is halved": Fault(_property(f"{_OPTIONS}.period", lambda _: 2), PIPED, "timing"),
    "the erasure is a vote": Fault(
        _property(f"{_OPTIONS}.erasure", lambda _: 1), replace(SOFT, serial=True), LEMMA
    ),
    "the clamp is one too low": Fault(
        _property(f"{_OPTIONS}.max_soft", lambda most: most - 1),
        replace(SOFT, soft_bits=3, soft_format="unsigned", serial=True),
        LEMMA,
    ),
    "the rows are reversed": Fault(
        _call("code.gf2:transpose", lambda sound, rows, width: sound(rows[::-1], width)),
        ENCODER,
        LEMMA,
    ),
    "the mask is left out": Fault(_option(code="ale-a"), MASKED, "result"),
    "the information set is in another order": Fault(
        _property(f"{_CODE}.information_set", lambda places: places[::-1]), HARD, None
    ),
    "the information set is the checks": Fault(
        _constant(f"{_CODE}.information_set", lambda _: property(_last_independent)),
        HARD,
        LEMMA,
    ),
    "a pad is counted": Fault(
        _property(f"{_CODE}.pads", lambda _: ()),
        Options("hard-decoder", code="sik", pipeline="none"),
        LEMMA,
    ),
}
FAULTS = IN_THE_RECORDS | IN_THE_CIRCUIT


@contextmanager
def faulty_generator(fault: Fault) -> Iterator[Options]:
    """The fault's options, with a copy of the code that has worked nothing out yet."""
    options = replace(fault.options, code=replace(fault.options.code))
    with fault.plant():
        yield options


def claim_of(verdict: Verdict) -> str:
    return LEMMA if verdict.lemma else verdict.name


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "words", nargs="?", default="", help="only the faults whose names have these"
    )
    words, missed = parser.parse_args().words, []
    for name in (name for name in FAULTS if words in name):
        with faulty_generator(FAULTS[name]) as options:
            failed = [each for each in prove(options).verdicts if not each.holds]
        if (claim_of(failed[0]) if failed else None) != FAULTS[name].claim:
            missed.append(name)
        outcome = f"{failed[0].name}, at: {failed[0].fault}" if failed else "harmless"
        print(f"{name}: {outcome}", flush=True)
    if missed:
        raise SystemExit(f"these did not break the claim that they should: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
