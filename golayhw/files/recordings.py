"""Recordings that declare the type of their samples: WAV and SigMF.

Their headers are read here because the libraries for both want a whole file, and not a pipe.
"""

import json
import re
import struct
import sys
import tarfile
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, counted
from .binary import Samples
from .selection import Column, chosen
from .source import Source, open_source

_WAV_ORDERS = {b"RIFF": "<", b"RF64": "<", b"BW64": "<", b"RIFX": ">"}
_WAV_TYPES = {(1, 1): "u1", (1, 2): "i2", (1, 3): "i3", (1, 4): "i4", (3, 4): "f4", (3, 8): "f8"}
_EXTENSIBLE = 0xFFFE  # then the real format follows
_UNKNOWN_LENGTH = 0x7FFF_0000  # a program that writes to a pipe gives 0, or at least this
_SIGMF_TYPE = re.compile(r"([rc])(?:([iu])(8)(?:_[lb]e)?|(f(?=32|64)|[iu])(16|32|64)_([lb])e)")
_MAX_META = 1 << 26  # bytes


def _channel(source: Source, count: int, column: Column | None) -> int:
    return chosen(source, [str(i + 1) for i in range(count)], column, "channel")


def _convert(kind: str, frame: int, part: slice, centred: bool, data: bytes) -> NDArray[Any]:
    """The samples in `part` of each frame of bytes. Two in one frame are I and Q."""
    octets = np.frombuffer(data, np.uint8).reshape(-1, frame)[:, part]
    if kind[1:] == "i3":
        wide = np.zeros((len(octets), 4), np.uint8)
        wide[:, 1:] = octets if kind[0] == "<" else octets[:, ::-1]
        return wide.view("<i4").ravel() >> 8
    values = np.ascontiguousarray(octets).view(kind)
    if kind[1] == "u" and centred:
        values = values - 2.0 ** (8 * values.itemsize - 1)
    return values[:, 0] if values.shape[1] == 1 else values[:, 0] + 1j * values[:, 1]


def _chunks_to(source: Source, end: int, size: int) -> Iterator[bytes]:
    yield from source.chunks(size, end)
    if source.position < end < sys.maxsize:
        problem = f"truncated: the header promises {counted(end - source.position, 'more byte')}"
        raise source.error(f"offset {source.position}", problem)


def _wav_chunks(source: Source, start: int, end: int, size: int) -> Iterator[bytes]:
    yield from _chunks_to(source, end, size)
    padding = (source.position - start) % 2
    after = source.read(padding + 4)[padding:]
    if len(after) == 4 and not re.fullmatch(rb"[A-Za-z0-9_ ]{3}.", after):
        problem = "more samples follow than the header promises; `sox --ignore-length` mends that"
        raise source.error(f"offset {end}", problem)


def is_wav(source: Source) -> bool:
    return any(map(source.starts_with, _WAV_ORDERS)) and source.peek(12)[8:] == b"WAVE"


def read_wav(source: Source, column: Column | None, *, centred: bool) -> Samples:
    """Samples of 8 bits are unsigned. They are `centred` unless the user gives their range."""
    order, chunks = _WAV_ORDERS[source.read(12)[:4]], {}
    try:
        while (header := struct.unpack(order + "4sI", source.read(8)))[0] != b"data":
            name, size = header
            chunks[name] = source.read(min(size, 64))
            for _ in source.chunks(1 << 16, source.position + size + size % 2 - len(chunks[name])):
                pass
            chunks = {name: chunks[name] for name in (b"fmt ", b"ds64") if name in chunks}
        tag, channels, _, _, frame = struct.unpack_from(order + "HHIIH", chunks[b"fmt "])
        if tag == _EXTENSIBLE:
            (tag,) = struct.unpack_from(order + "H", chunks[b"fmt "], 24)
        length = struct.unpack_from("<8xQ", chunks[b"ds64"])[0] if b"ds64" in chunks else header[1]
        size = frame // channels
    except (struct.error, KeyError, ZeroDivisionError):
        raise InputError(f"{source.name} is a WAV file whose header is damaged") from None
    if (tag, size) not in _WAV_TYPES:
        raise InputError(
            f"{source.name} is a WAV file in a compressed format; convert it to PCM or to floats, "
            "as `sox in.wav -e signed -b 16 out.wav` does"
        )
    known = length and (b"ds64" in chunks or length < _UNKNOWN_LENGTH)
    end = source.position + length if known else sys.maxsize
    first = size * _channel(source, channels, column)
    kind = order + _WAV_TYPES[tag, size]
    convert = partial(_convert, kind, frame, slice(first, first + size), centred)
    start = source.position
    return Samples(source, partial(_wav_chunks, source, start, end), frame, convert, start)


def is_sigmf(source: Source) -> bool:
    return source.name.endswith((".sigmf-data", ".sigmf-meta", ".sigmf"))


def _sigmf_archive(source: Source) -> tuple[bytes, Source, int]:
    """The metadata, and the archive opened at its samples, and the offset at which they end."""
    try:
        with tarfile.open(fileobj=source.seekable(), mode="r:") as archive:
            (data,) = (each for each in archive if each.name.endswith(".sigmf-data"))
            described = archive.extractfile(data.name.removesuffix("data") + "meta")
            meta = described.read(_MAX_META) if described else b""
    except (tarfile.TarError, KeyError, ValueError):
        raise InputError(f"{source.name} is not a SigMF archive with one recording") from None
    samples = source.closing.enter_context(open_source(source.name))
    for _ in samples.chunks(1 << 16, data.offset_data):
        pass
    return meta, samples, data.offset_data + data.size


def _sigmf_pair(source: Source) -> tuple[bytes, Source, int]:
    stem = source.name[: -len("data")]
    with open_source(stem + "meta") as meta:
        described = meta.read(_MAX_META)
    if source.name.endswith("meta"):
        source = source.closing.enter_context(open_source(stem + "data"))
    return described, source, sys.maxsize


def read_sigmf(source: Source, column: Column | None, *, centred: bool) -> tuple[Samples, str]:
    """Also the type of a sample or of each of its parts, by NumPy's name if it is little-endian."""
    meta, data, end = (_sigmf_archive if source.name.endswith(".sigmf") else _sigmf_pair)(source)
    try:
        facts = json.loads(meta)
        declared = facts["global"]["core:datatype"]
        channels = facts["global"].get("core:num_channels", 1)
        extra = facts["global"].get("core:trailing_bytes") or any(
            capture.get("core:header_bytes") for capture in facts.get("captures", [])
        )
        match = _SIGMF_TYPE.fullmatch(declared)
        if not match or channels not in range(1, 1 << 16):
            raise ValueError
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        problem = "its metadata is not JSON with a valid core:datatype and core:num_channels"
        raise InputError(f"{source.name}: {problem}") from None
    if extra:
        raise InputError(f"{source.name} has headers or a trailer among its samples; cut them out")
    letter, bits = match[2] or match[4], int(match[3] or match[5])
    kind = f"{'>' if match[6] == 'b' else '<'}{letter}{bits // 8}"
    size = bits // 4 if match[1] == "c" else bits // 8
    first, frame = size * _channel(source, int(channels), column), size * int(channels)
    convert = partial(_convert, kind, frame, slice(first, first + size), centred)
    samples = Samples(data, partial(_chunks_to, data, end), frame, convert, data.position)
    return samples, str(np.dtype(kind))
