"""The UART protocol, as both ends know it. docs/boards.md describes it."""

import enum
import struct
import zlib
from typing import Any

from amaranth.lib.crc.catalog import CRC8_SMBUS

from ..code.layout import Code
from ..errors import InputError, ToolError
from ..model.options import CHOICES, Options

BAUD = 115_200
START, END = ord(":"), ord("\n")
CRC = CRC8_SMBUS


class Command(enum.IntEnum):
    INFO = 1
    ENCODE = 2
    DECODE = 3


# Payloads of the replies, high byte first.
INFO_REPLY = struct.Struct(">BBBBBBBI")  # self-test passed, version, the options, the code's digest
RESULT_BYTES = 4  # a codeword, or m_axis_tuser and m_axis_tdata


def request_bytes(command: Command, code: Code) -> int:
    return {Command.INFO: 0, Command.ENCODE: 2, Command.DECODE: code.n}[command]


def code_digest(code: Code) -> int:
    """CRC-32 of the name, the mask and the generator's rows, which tells codes apart."""
    rows = b"".join(row.to_bytes(3, "big") for row in (code.mask, *code.generator))
    return zlib.crc32(code.name.encode() + rows)


def info_payload(options: Options, *, passed: bool) -> bytes:
    """Version 2 differs from 1 only in sending the cycles as their logarithm.

    A board speaks version 1 if its cycles fit in a byte, so that older hosts can still use it.
    """
    version, cycles = 1, options.cycles
    if cycles > 0xFF:
        version, cycles = 2, cycles.bit_length() - 1
    return INFO_REPLY.pack(
        passed,
        version,
        options.soft_bits,
        CHOICES["soft_format"].index(options.soft_format),
        CHOICES["arch"].index(options.arch),
        cycles,
        options.margin | options.serial << 1 | CHOICES["pipeline"].index(options.pipeline) << 2,
        code_digest(options.code),
    )


def parse_info(payload: bytes) -> tuple[bool, dict[str, Any], int]:
    """Whether the self-test passed, the options but for the code, and the code's digest."""
    passed, version, soft_bits, soft_format, arch, cycles, flags, digest = INFO_REPLY.unpack(
        payload
    )
    if version not in (1, 2):
        raise ToolError(f"the board speaks protocol {version}; build it with this golayhw")
    try:
        options = {
            "soft_bits": soft_bits,
            "soft_format": CHOICES["soft_format"][soft_format],
            "arch": CHOICES["arch"][arch],
            "cycles": cycles if version == 1 else 1 << cycles,
            "margin": bool(flags & 1),
            "serial": bool(flags & 2),
            "pipeline": CHOICES["pipeline"][flags >> 2 & 3],
        }
        Options(**options)
    except (IndexError, InputError):
        raise ToolError("the board has unknown options; build it with this golayhw") from None
    return bool(passed), options, digest


def frame(body: bytes) -> bytes:
    return b":" + (body + bytes([CRC(8).compute(body)])).hex().encode() + b"\n"


def unframe(line: bytes) -> bytes | None:
    """The body of the last frame in a line, or None if it is damaged."""
    try:
        content = bytes.fromhex(line[line.rindex(b":") + 1 :].decode("ascii"))
    except ValueError:
        return None
    return content[:-1] if content and CRC(8).compute(content) == 0 else None
