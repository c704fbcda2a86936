"""The comment at the top of an emitted file: all that is needed to wire the core up.

`prove` holds it to `proof/statement/header.py`, so a change of wording must be made there too.
"""

import textwrap
from importlib.metadata import version

import numpy as np

from ..code import gf2
from ..model.beats import expected_beats, input_beats, input_integers
from ..model.channel import modulate
from ..model.options import SMALLEST, Options
from ..model.soft import port_values
from ..rtl.core import Core
from .command import command_comment, vhdl_command_comment

_TITLES = {
    "encoder": "encoder",
    "decoder": "maximum-likelihood soft decoder",
    "hard-decoder": "hard decoder",
}
_SOFT_FORMATS = {
    "llr": "two's complement, positive means 0, and 0 is an erasure",
    "logit": "two's complement, positive means 1, and 0 is an erasure",
    "unsigned": "unsigned, low means 0, high means 1, and {erasure} is an erasure",
}
_PIPELINES = {
    "half": "About half of the pipeline's stages end in registers.",
    "quarter": "About a quarter of the pipeline's stages end in registers.",
    "none": "It has only the registers that its ports and its folding need.",
}


def _ports(options: Options) -> list[str]:
    code, q = options.code, options.soft_bits
    message = f"[{code.k - 1}:0] the message"
    channel = f"[{code.n - 1}:0] the word; bit {code.n - 1} is first on the air"
    if options.serial:
        channel = "[0] one bit a beat, in air order"
    if options.core == "encoder":
        return [f"s_axis_tdata  {message}", f"m_axis_tdata  {channel}"]

    if options.core == "decoder":
        channel = f"[{q}*i +: {q}] soft value i of {code.n}; value 0 is first on the air"
        if options.serial:
            channel = f"[{q - 1}:0] one soft value a beat, in air order"
    lines = [f"s_axis_tdata  {channel}"]
    if options.core == "decoder":
        meaning = _SOFT_FORMATS[options.soft_format].format(erasure=options.erasure)
        lines += [f"{'':14}{meaning}", f"{'':14}confidence is clamped to {options.max_soft}"]
    lines += [f"m_axis_tdata  {message}", "m_axis_tuser  [4:0] errors corrected"]
    if options.core == "hard-decoder":
        lines.append(f"{'':14}[5] uncorrectable; the error count is then 0")
    if options.margin:
        lines.append(
            f"{'':14}[15:8] margin over the runner-up: 0 is a tie, {options.max_margin} the most"
        )
    return lines


def _example(options: Options) -> list[str]:
    code = options.code
    message = np.array([0xA5C >> (12 - code.k)])
    words, what = message, f"message 0x{message[0]:x}"
    if options.core != "encoder":
        what = f"codeword 0x{code.codewords[message[0]]:x}, with its first bit wrong"
        words = code.codewords[message] ^ 1 << code.n - 1
    if options.core == "decoder":
        soft = modulate(code, message) * options.max_soft
        soft[0, 0] *= -1
        words = port_values(soft, options)
    data, last = input_beats(options, words, np.ones(1, bool))
    expected = expected_beats(options, data, last)
    ports = {"s_axis_tdata": input_integers(options, data), "m_axis_tdata": expected.data.tolist()}
    if options.core != "encoder":
        ports["m_axis_tuser"] = expected.user.tolist()
    lines = [f"Example (hex): {what}"]
    return lines + [f"  {name} = {' '.join(f'{v:x}' for v in vs)}" for name, vs in ports.items()]


def _reset(options: Options) -> str:
    port, level = options.reset_port, "low" if options.reset_low else "high"
    if options.reset_async:
        text = (
            f"{port} is asynchronous and active {level}. It needs no clock, but must be released in"
            " step with clk. From its start"
        )
    else:
        text = (
            f"{port} is synchronous and active {level}, and one clock of it is enough. From the"
            " first edge that sees it"
        )
    text += " until an edge after it ends, s_axis_tready and m_axis_tvalid are low."
    if options.asic:
        text += " No register has an initial value, so the core needs a reset before its first use."
    return text


def _behaviour(core: Core) -> list[str]:
    options = core.options
    streams = (
        "AXI4-Stream ports. Other tdata bits are ignored, or zero. tlast travels with its word."
    )
    collects = options.serial and options.core != "encoder"
    if collects:
        filler = "erasures" if options.core == "decoder" else "zeros, and marks it uncorrectable"
        streams += f" In mid-word it completes the word with {filler}."
    if options.id_bits:
        streams += f" tid [{options.id_bits - 1}:0] travels with its word too"
        streams += "; it is that of the word's first symbol." if collects else "."

    period = "every clock" if options.period == 1 else f"every {options.period} clocks"
    latency = "1 clock" if core.latency == 1 else f"{core.latency} clocks"
    timing = f"It takes a word {period}. Latency: {latency}"
    if options.serial:
        timing += ", from its last symbol" if collects else ", to its first bit"
    timing += "."
    if options.cycles == SMALLEST:
        timing += (
            " Once it has a word, s_axis_tready is low until the result has left, so a source that"
            " cannot wait that long needs a FIFO."
        )
    if options.asic:
        timing += " With no word inside and s_axis_tvalid low it settles, and no register changes."
    return [
        line
        for each in (streams, _reset(options), timing, _PIPELINES.get(options.pipeline, ""))
        for line in textwrap.wrap(each, 95, break_on_hyphens=False)
    ]


def _comment(mark: str, lines: list[str]) -> str:
    return "".join(f"{mark} {line}".rstrip() + "\n" for line in lines)


def header(core: Core, module: str, named: bool, *, vhdl: bool = False) -> str:
    options, code = core.options, core.options.code
    title = [
        f"Golay ({code.n},{code.k},{code.distance}) {_TITLES[options.core]}, code {code.name}",
        f"Made by golayhw {version('golayhw')} (MIT licence):",
    ]
    command = ["generate", *options.arguments()]
    if named:
        command += ["--name", module]
    command += ["-o", f"{module}.vhd" if vhdl else f"{module}.v"]
    lines = ["", *_ports(options), "", *_behaviour(core), "", *_example(options)]
    if code.name == "custom":
        rows = ["".join(map(str, row)) for row in gf2.unpack(code.generator, code.n)]
        lines += ["", "Generator; the message's top bit selects the first row:"]
        lines += [f"  {row}" for row in rows]
    if vhdl:
        return _comment("--", title) + vhdl_command_comment(command) + _comment("--", lines)
    return _comment("//", title) + command_comment(command) + _comment("//", lines)
