"""A pipe gives each word as it arrives, and the same words as a file does."""

import io
import os
import select
import signal
import struct
import subprocess
import sys
import wave
from itertools import accumulate

import numpy as np
import pytest

from golayhw import InputError, Options, decode_file, encode, encode_file
from golayhw.code import gf2
from golayhw.files import source

MESSAGES = [0x000, 0xA5C, 0x123, 0x0F0]
WORDS = encode(MESSAGES, "m17").tolist()
BITS = gf2.unpack(WORDS, 24)
SOFT = 5 - 10 * BITS


@pytest.fixture
def piped(monkeypatch, saved):
    """Decodes pieces that arrive one by one. Gives each message, and how many had arrived by it."""

    def run(pieces, core="decoder", file_format="auto", **reading):
        pieces = [each.encode() if isinstance(each, str) else each for each in pieces]
        ends, files = [*accumulate(map(len, pieces))], []

        class Slow:
            interrupted = False

            def __init__(self, file):
                files.append(file)

            def ready(self):
                return files[0].tell() not in ends

            def read(self, size):
                at = files[0].tell()
                return files[0].read(min(size, next((e for e in ends if e > at), at + 1) - at))

        monkeypatch.setattr(source, "is_pipe", lambda file: True)
        monkeypatch.setattr(source, "Pipe", Slow)
        path, options = saved(b"".join(pieces)), Options(core, code="m17")
        if core == "encoder":
            batches = (each >> 12 for each in encode_file(path, options, file_format, **reading))
        else:
            batches = (each.message for each in decode_file(path, options, file_format, **reading))
        return [
            (message, sum(end <= files[0].tell() for end in ends))
            for batch in batches
            for message in batch.tolist()
        ]

    return run


def rows(values, separator=" ", line="{}\n"):
    return [
        line.format(separator.join(map(str, row)), i=i) for i, row in enumerate(values.tolist())
    ]


def hexes(line):
    return [line.format(word, i=i) for i, word in enumerate(WORDS)]


def raw(dtype, values=SOFT):
    return [row.astype(dtype).tobytes() for row in values]


def wav_header():
    with wave.open(file := io.BytesIO(), "wb") as writer:
        writer.setparams((1, 2, 9600, 0, "NONE", ""))
    return file.getvalue()[:-4] + struct.pack("<I", 0xFFFFFFFF)


def npy_header():
    np.save(file := io.BytesIO(), SOFT.astype("<f4"))
    return file.getvalue()[: -4 * SOFT.size]


OCTETS = [word.to_bytes(3, "big") for word in WORDS]
TDATA = ["".join(f"{value & 15:x}" for value in row[::-1]) + "\n" for row in SOFT.tolist()]
NAMES = ",".join(f"s{i}" for i in range(24))
ILA = "Sample in Buffer,Sample in Window,TRIGGER,w[23:0]\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,HEX\n"
HARD = "hard-decoder"
# The header, a piece for each word, the core, the format, and any column.
STREAMS = {
    "soft text": ("", rows(SOFT), "decoder", "auto"),
    "comments between": ("# a\n", rows(SOFT, ",", "{}\r\n\r\n# b\n"), "decoder", "auto"),
    "CR": ("", rows(SOFT, line="{}\r"), "decoder", "auto"),
    "a value a line": ("", rows(SOFT, "\n"), "decoder", "auto"),
    "lists": ("", rows(SOFT, ", ", "[{}]\n"), "decoder", "auto"),
    "a table": (f"time,{NAMES}\n", rows(SOFT, ",", "0.{i},{}\n"), "decoder", "auto"),
    "pandas": (f",{NAMES}\n", rows(BITS, ",", "{i},{}\n"), HARD, "auto"),
    "float32": ("", raw("<f4"), "decoder", "float32"),
    "int8": ("", raw("i1"), "decoder", "int8"),
    "complex64": ("", raw("<c8"), "decoder", "complex64"),
    "WAV": (wav_header(), raw("<i2"), "decoder", "auto"),
    "npy": (npy_header(), raw("<f4"), "decoder", "auto"),
    "tdata": ("", TDATA, "decoder", "tdata"),
    "serial tdata": ("", ["\n".join(each[-2::-1]) + "\n" for each in TDATA], "decoder", "tdata"),
    "messages": ("", [f"{each:x}\n" for each in MESSAGES], "encoder", "auto"),
    "hex words": ("", hexes("{:06x}\n"), HARD, "auto"),
    "bit strings": ("", hexes("{:024b}\n"), HARD, "auto"),
    "bits apart": ("", rows(BITS), HARD, "auto"),
    "bits with no line end": ("", hexes("{:024b}"), HARD, "bits"),
    "a bit a line": ("", rows(BITS, "\n"), HARD, "bits"),
    "a bit a byte": ("", raw("u1", BITS), HARD, "uint8"),
    "packed": ("", OCTETS, HARD, "packed"),
    "padded": ("", [each.to_bytes(2, "big") for each in MESSAGES], "encoder", "padded"),
    "hex": ("", [each.hex() + "\n" for each in OCTETS], HARD, "hex"),
    "hex with no line end": ("", [each.hex(" ") + " " for each in OCTETS], HARD, "hex"),
    "xxd": ("", [f"{3 * i:08x}: {each.hex(' ')}\n" for i, each in enumerate(OCTETS)], HARD, "hex"),
    "addressed": ("@0\n", hexes("{:06x}\n"), HARD, "auto"),
    "ILA": (ILA, hexes("{i},{i},0,{:06x}\n"), HARD, "auto"),
    "labels": ("from,word\n", hexes("uplink,{:06x}\n"), HARD, "auto"),
    "a column": ("from,rx\n", hexes("uplink,{:06x}\n"), HARD, "auto", "rx"),
    "a numbered column": ("", hexes("uplink,{:06x}\n"), HARD, "auto", 2),
}


@pytest.mark.parametrize("form", STREAMS)
def test_each_word_is_decoded_before_the_next_arrives(form, piped):
    header, pieces, core, file_format, *column = STREAMS[form]
    reading = {"column": column[0]} if column else {}
    due = [(message, 2 + i) for i, message in enumerate(MESSAGES)]
    assert piped([header, *pieces], core, file_format, **reading) == due
    whole = b"".join(each.encode() if isinstance(each, str) else each for each in (header, *pieces))
    by_byte = piped([whole[i : i + 1] for i in range(len(whole))], core, file_format, **reading)
    assert [message for message, _ in by_byte] == MESSAGES


@pytest.mark.parametrize(
    ("content", "file_format", "messages"),
    [
        ("0b1\n0b101\n", "auto", [1, 5]),
        ("[1]\n[291]\n[2652]\n", "auto", [1, 291, 2652]),
        ("[\n291,\n2652]\n", "auto", [291, 2652]),
        ("0000 0000 0000\n1010 0101 1100\n", "auto", [0, 0xA5C]),
        ("   0\n0  a5c\n1  123\n", "auto", [0xA5C, 0x123]),
        ("0: a5c\n1: 123\n", "auto", [0xA5C, 0x123]),
        ("12:00:01 a5c\n12:00:02 123\n", "auto", [0xA5C, 0x123]),
        ("0 0\n1 0\n" + "0 1\n" * 4, "bits", [0x255]),
        ("$ xxd a.bin\n00000000: a5c1 23  ..#\n", "hex", [0xA5C, 0x123]),
        ("uint8_t a[] = {\n16,\n0, 200};\n", "hex", [0x100, 0x0C8]),
    ],
)
def test_first_lines_that_could_be_read_two_ways_wait(content, file_format, messages, piped):
    for pieces in (content.splitlines(keepends=True), content):
        assert [message for message, _ in piped(pieces, "encoder", file_format)] == messages


def test_what_was_taken_too_early_is_an_error(piped):
    with pytest.raises(InputError, match="inside an address"):
        piped(["2000", "0000: a5 ca b2\n"], HARD, "hex")
    with pytest.raises(InputError, match="taken for bits"):
        piped(["0" * 24 + "\n", "a5cab21230ac7e1e820f0be9\n"], HARD)


def test_a_file_that_cannot_stream_is_read_whole(piped):
    np.save(file := io.BytesIO(), np.asfortranarray(SOFT))
    assert [message for message, _ in piped([file.getvalue()])] == MESSAGES


@pytest.mark.skipif(sys.platform == "win32", reason="it has no named pipes")
def test_the_command_prints_at_once_and_ctrl_c_loses_no_word(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    process = subprocess.Popen(
        [sys.executable, "-m", "golayhw", "decode", "--hard", "--code", "m17", fifo],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process, fifo.open("wb", buffering=0) as writer:
        writer.write(b"a5cab3\n")
        assert select.select([process.stdout], [], [], 60)[0]
        assert process.stdout.readline() == b"a5c errors=1\n"
        writer.write(b"1230ac\n" * 3000 + b"7e1")
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (out, err) == (b"123 errors=0\n" * 3000, b"golayhw: interrupted\n")
    assert process.returncode == 130
