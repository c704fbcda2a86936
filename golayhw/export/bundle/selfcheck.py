"""The bundle's bench: a template, filled in with random traffic and the model's answers."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from itertools import pairwise

import numpy as np

from ...model.beats import expected_beats, input_integers
from ...model.options import Options
from ...stimulus.traffic import Reset, Traffic, default_words, patience, random_traffic
from ..printer.tree import Constant
from ..vhdl.terms import pattern
from .ports import Port, ports, verilog_instance, vhdl_instance

WORDS = 100  # at most, before the first silence
_COUNT_BITS = 16
Step = tuple[str, dict[str, int]]  # an action, and its value by port


def _steps(options: Options, traffic: Traffic) -> Iterator[Step]:
    sent = [
        {"s_axis_tdata": data, "s_axis_tlast": last, "s_axis_tid": tid}
        for data, last, tid in zip(input_integers(options, traffic.data), traffic.last, traffic.ids)
    ]
    for start, stop in pairwise([*sorted(traffic.resets), len(sent)]):
        reset = traffic.resets[start]
        if reset.delay:
            yield "IDLE", {"count": reset.delay}
        for _ in range(reset.clocks - reset.offered):
            yield "RESET", {}
        for _ in range(reset.offered):
            yield "EARLY", sent[start]
        due = expected_beats(options, traffic.data[start:stop], traffic.last[start:stop])
        for beat in range(start, stop):
            if beat in traffic.silences:
                yield "SILENCE", {}
            yield "SEND", sent[beat]
            for i in np.flatnonzero(due.cause == beat - start):
                result = due.data[i], due.last[i], due.user[i], traffic.ids[start + due.first[i]]
                roles = ("data", "last", "user", "id")
                yield "EXPECT", {f"m_axis_t{role}": value for role, value in zip(roles, result)}
    yield "SILENCE", {}


def _payload(options: Options, side: str) -> dict[str, int]:
    """The widths of the ports that carry a beat, most significant first."""
    widths = {port.name: port.width for port in ports(options)}
    names = [f"{side}_axis_t{role}" for role in ("last", "id", "user", "data")]
    return {name: widths[name] for name in names if name in widths}


def _fields(values: dict[str, int], widths: dict[str, int], total: int) -> list[Constant]:
    """The fields that a step has, from all that there are, padded to `total` bits."""
    fields = [Constant(int(values[port]), bits) for port, bits in widths.items() if port in values]
    spare = total - sum(each.width for each in fields)
    return [Constant(0, spare), *fields] if spare else fields


def _declaration(port: Port) -> str:
    bits = f"[{port.width - 1}:0] " if port.is_bus else ""
    return f"{'reg ' if port.is_input else 'wire'} {bits}{port.name};"


def _script(options: Options, latency: int) -> list[tuple[str, list[Constant]]]:
    words = min(WORDS, default_words(options))
    traffic = random_traffic(options, words, latency, np.random.default_rng(0))
    # A netlist may have lost the initial values, so this run starts with a reset.
    steps = _steps(options, replace(traffic, resets={0: Reset(), **traffic.resets}))
    widths = _payload(options, "s") | _payload(options, "m") | {"count": _COUNT_BITS}
    return [(action, _fields(values, widths, _value_bits(options))) for action, values in steps]


def _value_bits(options: Options) -> int:
    return max(_COUNT_BITS, *(sum(_payload(options, side).values()) for side in "sm"))


def _filled(template: str, options: Options, latency: int, fields: dict[str, object]) -> str:
    fields = {
        "PATIENCE": patience(options, latency),
        "VALUE_BITS": _value_bits(options),
        "OUT_BITS": sum(_payload(options, "m").values()),
        **fields,
    }
    text = files(__package__).joinpath(template).read_text(encoding="utf-8")
    return re.sub(r"@([A-Z_]+)@", lambda match: str(fields[match[1]]), text)


def selfcheck(options: Options, module: str, latency: int) -> str:
    inputs, outputs = _payload(options, "s"), _payload(options, "m")
    declarations = [_declaration(port) for port in ports(options) if port.role]
    if options.reset_low:
        declarations.insert(0, "wire rst_n = !rst;")
    steps = []
    for index, (action, parts) in enumerate(_script(options, latency)):
        literals = ", ".join(f"{each.width}'h{each.value:x}" for each in parts)
        steps.append(f"script[{index}] = {{{action}, {literals}}};")
    fields = {
        "MODULE": module,
        "STEPS": len(steps),
        "ASYNC_RESET": int(options.reset_async),
        "IN_BITS": sum(inputs.values()),
        "INPUT": f"{{{', '.join(inputs)}}}",
        "OUTPUT": f"{{{', '.join(outputs)}}}",
        "PORTS": "\n  ".join(declarations),
        "INSTANCE": textwrap.indent(verilog_instance(options, module), "  ").strip(),
        "SCRIPT": "\n    ".join(steps),
    }
    return _filled("selfcheck.v", options, latency, fields)


def _vhdl_value(parts: list[Constant]) -> str:
    if not any(each.value for each in parts):
        return "(others => '0')"
    return " & ".join(map(pattern, parts))


def vhdl_selfcheck(options: Options, entity: str, latency: int) -> str:
    inputs, outputs = _payload(options, "s"), _payload(options, "m")
    signals = [f"signal {port.name:13} : {port.vhdl_type};" for port in ports(options)]
    offer, low = [], 0
    for port, width in reversed(inputs.items()):
        bits = f"{low + width - 1} downto {low}" if width > 1 else low
        offer.append(f"{port} <= beat({bits});")
        low += width
    fields: dict[str, object] = {
        "MODULE": entity,
        "ASYNC_RESET": "true" if options.reset_async else "false",
        "RESET": options.reset_port,
        "ACTIVE": "'0'" if options.reset_low else "'1'",
        "INPUT": " & ".join(inputs),
        "OUTPUT": " & ".join(outputs),
        "OFFER": "\n      ".join(offer),
        "PORTS": "\n  ".join(signals),
        "INSTANCE": vhdl_instance(options, "golay", f"entity work.{entity}"),
        "SCRIPT": ",\n    ".join(
            f"({action}, {_vhdl_value(parts)})" for action, parts in _script(options, latency)
        ),
    }
    return _filled("selfcheck.vhd", options, latency, fields)
