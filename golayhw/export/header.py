"""The comment at the top of an emitted file: all that is needed to wire the core up."""

import shlex
import textwrap
from importlib.metadata import version

import numpy as np

from ..code import gf2
from ..model.beats import expected_beats, input_beats, input_integers
from ..model.channel import modulate
from ..model.options import Options
from ..model.soft import port_values
from ..rtl.core import Core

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


def _as_comment(text: str) -> str:
    """A file's name can hold anything, and must not end the comment or turn into a directive."""
    return text.encode("unicode_escape").decode("ascii").replace("`", r"\x60")


def header(core: Core, module: str, named: bool) -> str:
    options, code = core.options, core.options.code
    command = ["golayhw", "generate", *options.arguments(), *["--name", module] * named]
    period = "every clock" if options.period == 1 else f"every {options.period} clocks"
    timing = f"It takes a word {period}. Latency: {core.latency} clocks"
    if options.serial:
        edge = "to its first bit" if options.core == "encoder" else "from its last symbol"
        timing += f", {edge}"
    last = "tlast travels with its word."
    if options.serial and options.core != "encoder":
        filler = "erasures" if options.core == "decoder" else "zeros, and marks it uncorrectable"
        last += f" In mid-word it completes the word with {filler}."
    lines = [
        f"Golay ({code.n},{code.k},{code.distance}) {_TITLES[options.core]}, code {code.name}",
        f"Made by golayhw {version('golayhw')} (MIT licence):",
        "  " + _as_comment(shlex.join([*command, "-o", f"{module}.v"])),
        "",
        *_ports(options),
        "",
        *textwrap.wrap(
            f"AXI4-Stream ports. Other tdata bits are ignored, or zero. {last} rst is synchronous "
            "and active high, and one clock of it is enough.",
            95,
        ),
        timing + ".",
        "",
        *_example(options),
    ]
    if code.name == "custom":
        rows = ["".join(map(str, row)) for row in gf2.unpack(code.generator, code.n)]
        lines += ["", "Generator; the message's top bit selects the first row:"]
        lines += [f"  {row}" for row in rows]
    return "".join(f"// {line}".rstrip() + "\n" for line in lines)
