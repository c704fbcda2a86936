"""The bundle's bench: selfcheck.v, filled in with random traffic and the model's answers."""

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
from .ports import Port, ports, verilog_instance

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


def _literals(values: dict[str, int], widths: dict[str, int], total: int) -> str:
    """The fields that a step has, from all that there are, padded to `total` bits."""
    fields = [(width, int(values[name])) for name, width in widths.items() if name in values]
    spare = total - sum(width for width, _ in fields)
    return ", ".join(f"{width}'h{value:x}" for width, value in [(spare, 0), *fields] if width)


def _declaration(port: Port) -> str:
    bits = f"[{port.width - 1}:0] " if port.is_bus else ""
    return f"{'reg ' if port.is_input else 'wire'} {bits}{port.name};"


def selfcheck(options: Options, module: str, latency: int) -> str:
    words = min(WORDS, default_words(options))
    traffic = random_traffic(options, words, latency, np.random.default_rng(0))
    # A netlist may have lost the initial values, so this run starts with a reset.
    steps = list(_steps(options, replace(traffic, resets={0: Reset(), **traffic.resets})))
    inputs, outputs = _payload(options, "s"), _payload(options, "m")
    in_bits, out_bits = sum(inputs.values()), sum(outputs.values())
    bits, widths = max(in_bits, out_bits, _COUNT_BITS), inputs | outputs | {"count": _COUNT_BITS}
    declarations = [_declaration(port) for port in ports(options) if port.role]
    if options.reset_low:
        declarations.insert(0, "wire rst_n = !rst;")
    fields = {
        "MODULE": module,
        "STEPS": len(steps),
        "PATIENCE": patience(options, latency),
        "ASYNC_RESET": int(options.reset_async),
        "VALUE_BITS": bits,
        "IN_BITS": in_bits,
        "OUT_BITS": out_bits,
        "INPUT": f"{{{', '.join(inputs)}}}",
        "OUTPUT": f"{{{', '.join(outputs)}}}",
        "PORTS": "\n  ".join(declarations),
        "INSTANCE": textwrap.indent(verilog_instance(options, module), "  ").strip(),
        "SCRIPT": "\n    ".join(
            f"script[{i}] = {{{action}, {_literals(values, widths, bits)}}};"
            for i, (action, values) in enumerate(steps)
        ),
    }
    template = files(__package__).joinpath("selfcheck.v").read_text(encoding="utf-8")
    return re.sub(r"@([A-Z_]+)@", lambda match: str(fields[match[1]]), template)
