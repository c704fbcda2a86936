"""What a file's header and attributes must say of its core, and the options that a header names.

A header comes as its lines, without the marks of a comment. A line that is none of ours is a
remark, and is free unless it states one of our facts in our own words.
"""

import re
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile
from typing import Any

from .spec import Spec
from .stream import clocks

Attribute = tuple[str, str, str]  # the port, the name and the value

MADE_BY = re.compile(r"Made by golayhw ([\w.+]+)")
# What an option is if the command leaves it out.
_DEFAULTS = {
    "code": "pf1",
    "soft_bits": 4,
    "soft_format": "llr",
    "arch": "viterbi",
    "cycles": 1,
    "serial": False,
    "margin": False,
    "pipeline": "full",
    "id_bits": 0,
    "reset": "high",
    "tech": "fpga",
}
_MOST_LINES = 10  # of a command
_ESCAPED = re.compile(r"(?<= )\$'([\w ./\\-]*)'", re.ASCII)  # a shell's word, with bytes in octal
# The words by which a line is known to speak of each topic.
_CUES = {
    "code": r"^Golay \(\d+,\d+,\d+\) [\w -]+, code ",
    "fields": r"^[sm]_axis_t(data|user) \[|^\[[\d:]+\] (uncorrectable|margin)"
    r"|^(two's complement|unsigned), \w+ means|^confidence is clamped",
    "streams": r"^AXI4-Stream ports\. |tlast travels with its word\.",
    "reset": r"^rst(_n)? is a?synchronous and active|s_axis_tready and m_axis_tvalid are low\.",
    "timing": r"(^|\. )Latency: \d+ clock|^It takes a word every",
    "example": r"^Example \(hex\)|^[sm]_axis_t(data|user) = ",
    "generator": "^Generator; ",
}


@dataclass(frozen=True)
class Origin:
    """How a header says that its file was made."""

    version: str | None
    options: dict[str, Any]  # every keyword of `Options`, and "core"
    rows: tuple[str, ...]  # the generator of a custom code, in binary
    lines: range  # those of the command

    def names(self, spec: Spec) -> bool:
        """Whether these are the core's options. A custom code's file may have any name."""
        given = self.options | {"code": "custom"} if spec.code == "custom" else self.options
        return all(getattr(spec, name) == value for name, value in given.items())


def _options(words: list[str]) -> dict[str, Any]:
    """From the words after `golayhw generate`."""
    options, rest = {**_DEFAULTS, "core": words[0]}, iter(words[1:])
    for flag in rest:
        name = flag.removeprefix("--").replace("-", "_")
        if flag in ("--name", "-o"):
            next(rest, None)
        elif not flag.startswith("--") or name not in _DEFAULTS:
            raise ValueError(f"it has the unknown option {flag[:40]!a}")
        elif isinstance(_DEFAULTS[name], bool):
            options[name] = True
        elif isinstance(_DEFAULTS[name], int):
            if not re.fullmatch("[0-9]{1,9}", value := next(rest, "")):
                raise ValueError(f"its {flag} has no number")
            options[name] = int(value)
        else:
            options[name] = next(rest, "")
    return options


def _unescaped(word: re.Match[str]) -> str:
    octets = re.sub(r"\\([0-3][0-7]{2})", lambda octal: chr(int(octal[1], 8)), word[1])
    return shlex.quote(octets.encode("latin-1").decode(errors="replace"))


def read_origin(header: Sequence[str]) -> Origin | None:
    """None if the header has no command, and a ValueError if that cannot be read."""
    lines = [line.strip() for line in header]
    made = next((i for i, line in enumerate(lines) if MADE_BY.match(line)), None)
    # A remark further up may tell how to make some other file.
    commands = (i for i in range(made or 0, len(lines)) if lines[i].startswith("golayhw generate "))
    if (first := next(commands, None)) is None:
        return None
    last = first
    while lines[last].endswith("\\") and last + 1 < min(len(lines), first + _MOST_LINES):
        last += 1
    command = " ".join(line.removesuffix("\\") for line in lines[first : last + 1])
    words = shlex.split(_ESCAPED.sub(_unescaped, command[:10_000]), comments=True)[2:]
    if not words:
        raise ValueError("it names no core")
    version = MADE_BY.findall(lines[made])[0] if made is not None else None
    generator = dropwhile(lambda line: not re.match(_CUES["generator"], line), lines)
    rows = tuple(line for line in generator if re.fullmatch("[01]{12,32}", line))
    return Origin(version, _options(words), rows, range(first, last + 1))


def _codewords(spec: Spec) -> list[int]:
    """That of each message, without the mask."""
    words = [0]
    for row in reversed(spec.rows):
        words += [word ^ row for word in words]
    return words


def _code(spec: Spec) -> str:
    distance = min(word.bit_count() for word in _codewords(spec)[1:])
    core = {"decoder": "maximum-likelihood soft decoder", "hard-decoder": "hard decoder"}
    return (
        f"Golay ({spec.n},{spec.k},{distance}) {core.get(spec.core, spec.core)}, code {spec.code}"
    )


def _soft_values(spec: Spec) -> str:
    q = spec.soft_bits
    places = f"[{q}*i +: {q}] soft value i of {spec.n}; value 0 is first on the air"
    if spec.serial:
        places = f"[{q - 1}:0] one soft value a beat, in air order"
    meaning = {
        "llr": "two's complement, positive means 0",
        "logit": "two's complement, positive means 1",
        "unsigned": "unsigned, low means 0, high means 1",
    }[spec.soft_format]
    erasure = f"and {spec.erasure} is an erasure"
    return f"{places} {meaning}, {erasure} confidence is clamped to {spec.clamp}"


def _fields(spec: Spec) -> str:
    message = f"[{spec.k - 1}:0] the message"
    if spec.core == "decoder":
        channel = _soft_values(spec)
    elif spec.serial:
        channel = "[0] one bit a beat, in air order"
    else:
        channel = f"[{spec.n - 1}:0] the word; bit {spec.n - 1} is first on the air"
    if spec.core == "encoder":
        return f"s_axis_tdata {message} m_axis_tdata {channel}"
    said = f"s_axis_tdata {channel} m_axis_tdata {message} m_axis_tuser [4:0] errors corrected"
    if spec.core == "hard-decoder":
        said += " [5] uncorrectable; the error count is then 0"
    if spec.margin:
        said += f" [15:8] margin over the runner-up: 0 is a tie, {2**spec.soft_bits - 1} the most"
    return said


def _streams(spec: Spec) -> str:
    said = "AXI4-Stream ports. Other tdata bits are ignored, or zero. tlast travels with its word."
    if spec.beats_in > 1 and spec.core == "decoder":
        said += " In mid-word it completes the word with erasures."
    elif spec.beats_in > 1:
        said += " In mid-word it completes the word with zeros, and marks it uncorrectable."
    if spec.id_bits:
        ending = "; it is that of the word's first symbol." if spec.beats_in > 1 else "."
        said += f" tid [{spec.id_bits - 1}:0] travels with its word too{ending}"
    return said


def _reset(spec: Spec) -> str:
    if spec.reset_is_asynchronous:
        kind, start = "asynchronous", "its start"
        needs = ". It needs no clock, but must be released in step with clk."
    else:
        kind, start = "synchronous", "the first edge that sees it"
        needs = ", and one clock of it is enough."
    said = f"{spec.reset_port} is {kind} and active {spec.reset_level}{needs} From {start}"
    said += " until an edge after it ends, s_axis_tready and m_axis_tvalid are low."
    if spec.asic:
        said += " No register has an initial value, so the core needs a reset before its first use."
    return said


def _timing(spec: Spec, latency: int) -> str:
    period = "clock" if spec.period == 1 else clocks(spec.period)
    said = f"It takes a word every {period}. Latency: {clocks(latency)}"
    if spec.beats_in > 1:
        said += ", from its last symbol"
    if spec.beats_out > 1:
        said += ", to its first bit"
    said += "."
    if spec.one_at_a_time:
        said += " Once it has a word, s_axis_tready is low until the result has left,"
        said += " so a source that cannot wait that long needs a FIFO."
    if spec.asic:
        said += " With no word inside and s_axis_tvalid low it settles, and no register changes."
    return said


def _beats(spec: Spec, word: int, *, soft: bool) -> str:
    """A word of the channel as its tdata, in hex. Soft values are as sure as can be."""
    bits = [word >> place & 1 for place in reversed(range(spec.n))]
    if not soft:
        beats = bits if spec.serial else [word]
    else:
        values = [-spec.clamp if bit else spec.clamp for bit in bits]
        ports = [{"llr": v, "logit": -v, "unsigned": spec.clamp - v} for v in values]
        beats = [each[spec.soft_format] % 2**spec.soft_bits for each in ports]
        if not spec.serial:
            beats = [sum(value << spec.soft_bits * i for i, value in enumerate(beats))]
    return " ".join(f"{beat:x}" for beat in beats)


def _example(spec: Spec) -> str:
    codewords, message = [word ^ spec.mask for word in _codewords(spec)], 0xA5C >> 12 - spec.k
    codeword = codewords[message]
    if spec.core == "encoder":
        return (
            f"Example (hex): message 0x{message:x} s_axis_tdata = {message:x} "
            f"m_axis_tdata = {_beats(spec, codeword, soft=False)}"
        )
    word, sent = codeword ^ 1 << spec.n - 1, sum(1 << spec.n - 1 - place for place in spec.sent)
    errors, runner_up, *_ = sorted(((word ^ each) & sent).bit_count() for each in codewords)
    margin = min(spec.clamp * (runner_up - errors), 2**spec.soft_bits - 1) if spec.margin else 0
    return (
        f"Example (hex): codeword 0x{codeword:x}, with its first bit wrong "
        f"s_axis_tdata = {_beats(spec, word, soft=spec.core == 'decoder')} "
        f"m_axis_tdata = {message:x} m_axis_tuser = {margin << 8 | errors:x}"
    )


def _truth(spec: Spec, latency: int) -> dict[str, str]:
    """What the header should say on each topic, with a space for each line's end."""
    said = {
        "code": _code(spec),
        "fields": _fields(spec),
        "streams": _streams(spec),
        "reset": _reset(spec),
        "timing": _timing(spec, latency),
        "example": _example(spec),
    }
    if spec.code == "custom":
        rows = " ".join(f"{row:0{spec.n}b}" for row in spec.rows)
        said["generator"] = f"Generator; the message's top bit selects the first row: {rows}"
    return said


def _says(lines: Sequence[str], text: str) -> bool:
    """Whether some of the lines, in their order, make up the text."""
    text, ends = text + " ", {0}
    for line in lines:
        ends |= {end + len(line) + 1 for end in ends if text.startswith(line + " ", end)}
    return len(text) in ends


def _is_part(line: str, text: str) -> bool:
    """Whether a line is some whole words of the text, but for the stop at its end."""
    return any(f" {line.rstrip('.')}{stop} " in f" {text} " for stop in ("", ".", ","))


def header_faults(spec: Spec, latency: int, header: Sequence[str], *, whole: bool) -> Iterator[str]:
    """What is false in a header. Unless it must be `whole`, it may be silent on a topic."""
    try:
        origin = read_origin(header)
    except ValueError as error:
        yield f"its command cannot be read: {error}"
        return
    if origin and not origin.names(spec):
        yield "its command gives other options"
    if whole and not origin:
        yield "it does not give its command"
    command = origin.lines if origin else ()
    lines = [" ".join(line.split()) for i, line in enumerate(header) if i not in command]
    truth = _truth(spec, latency)
    for topic, cue in _CUES.items():
        due, spoken = truth.get(topic, ""), [line for line in lines if re.search(cue, line)]
        false = [line for line in spoken if not _is_part(line, due)]
        if false:
            yield f"it says {false[0][:120]!a}, and should say {ascii(due) if due else 'nothing'}"
        elif due and (spoken or whole) and not _says(lines, due):
            yield f"on the {topic} it should say {due!a}"


def false_attributes(spec: Spec, attributes: Sequence[Attribute]) -> Iterator[str]:
    """Those for Vivado's block designer may be left out. A core for chips has none."""
    reset, true = spec.reset_port, set[Attribute]()
    if not spec.asic:
        info, parameter = "X_INTERFACE_INFO", "X_INTERFACE_PARAMETER"
        true = {
            ("clk", info, "xilinx.com:signal:clock:1.0 clk CLK"),
            ("clk", parameter, f"ASSOCIATED_BUSIF s_axis:m_axis, ASSOCIATED_RESET {reset}"),
            (reset, info, f"xilinx.com:signal:reset:1.0 {reset} RST"),
            (reset, parameter, f"POLARITY ACTIVE_{spec.reset_level.upper()}"),
        }
        for port in (spec.inputs | spec.outputs).keys() - {"clk", reset}:
            stream, _, role = port.rpartition("_")
            true.add((port, info, f"xilinx.com:interface:axis:1.0 {stream} {role.upper()}"))
    for port, name, value in attributes:
        if (port, name, value) not in true:
            yield f'{port} must not have {name[:60]} = "{value[:120]}"'
