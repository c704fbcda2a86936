"""Bytes as the common tools and Python print them."""

import binascii
import pprint
import subprocess
import tracemalloc

import numpy as np
import pytest

from golayhw import InputError, Options, decode_file, load_code, read_words
from golayhw.code import gf2
from golayhw.files import source
from golayhw.files.words import read_integers, read_soft

# Characters that pass for hex, comments, brackets and quotes, then lines that repeat.
AWKWARD = b"ab 12  cd 34  ef#%// [(|*\"b'\\x>< \n" + bytes(70) + b"\xa5\xca" * 40 + b" ab"
DATA = np.random.default_rng(18).bytes(48) + AWKWARD


def read(path, bits, file_format="hex"):
    return np.concatenate(list(read_integers(path, bits, file_format))).tolist()


def packed(words, bits):
    return np.packbits(gf2.unpack(words, bits)).tobytes()


@pytest.fixture
def dumped(saved, need):
    def dump(command, data):
        need(command.split()[0])
        run = [*command.split(), saved(data, "data.bin")]
        return saved(subprocess.run(run, capture_output=True, check=True).stdout)

    return dump


TOOLS = [
    *(f"xxd {flags}" for flags in ("", "-g1", "-g3 -c12", "-g4", "-g0", "-u", "-a", "-d", "-c1")),
    *("xxd -p", "xxd -p -u -c7", "xxd -i", "xxd -i -C -u", "xxd -o 4096"),
    *("hexdump -C", "hexdump -Cv"),
    *(f"od {flags}" for flags in ("-tx1", "-tx1z", "-Ax -tx1", "-Ad -tx1 -w8", "-An -v -tx1z")),
]


@pytest.mark.parametrize("command", TOOLS)
def test_each_tool(command, dumped, caplog):
    for data in (DATA, AWKWARD, b"ab", b"\xa5"):
        assert bytes(read(dumped(command, data), 8)) == data
    assert not caplog.messages


@pytest.mark.parametrize("command", [each for each in TOOLS if each != "xxd -p"])
def test_without_the_format_a_dump_names_it(command, dumped):
    with pytest.raises(InputError, match="--input-format hex"):
        read(dumped(command, DATA), 24, "auto")


def printouts(data):
    array, thirds = np.frombuffer(data, np.uint8), [data[i : i + 3] for i in range(0, len(data), 3)]
    return {
        "repr": repr(data),
        "bytearray": f"data = {bytearray(data)!r}",
        "pprint": pprint.pformat(data),
        "a literal a line": "\n".join(map(repr, thirds)),
        "a list of literals": repr(thirds),
        "hex": data.hex(),
        "quoted": repr(data.hex()),
        "fromhex": f"bytes.fromhex({data.hex(' ')!r})",
        "spaces": data.hex(" "),
        "colons": data.hex(":"),
        "dashes": data.hex("-").upper(),
        "pairs": data.hex(" ", 2),
        "one number": f"0x{data.hex()}",
        "list": repr(list(data)),
        "tuple": pprint.pformat(tuple(data)),
        "bytes": f"bytes({list(data)})",
        "strings": repr(list(map(hex, data))),
        "digits": repr(data.hex(" ").split()),
        "Rust": f"[{data.hex(' ').replace(' ', ', ')}]",
        "NumPy str": str(array),
        "NumPy repr": repr(array),
        "NumPy scalars": repr(list(array)),
        "signed": repr(array.view(np.int8).tolist()),
        "C": "#include <stdint.h>\nstatic const uint8_t rx[] PROGMEM = { /* 1 2 */\n"
        + "".join(f"  {', '.join(map(hex, each))}, // 7\n" for each in thirds)
        + "};\n",
        "C string": '"' + "".join(f"\\x{byte:02x}" for byte in data) + '"',
        "escapes": "".join(f"\\x{byte:02x}" for byte in data),
        "Wireshark": "".join(
            f"{i:04x}   {data[i : i + 16].hex(' ')}\n" for i in range(0, len(data), 16)
        ),
        "gdb": "".join(
            f"{0x20000000 + i:#x}:" + "".join(f"\t{byte:#04x}" for byte in data[i : i + 8]) + "\n"
            for i in range(0, len(data), 8)
        ),
    }


@pytest.mark.parametrize("form", printouts(DATA))
def test_each_printout(form, saved, caplog):
    for data in (DATA, AWKWARD):
        assert bytes(read(saved(printouts(data)[form]), 8)) == data
    assert not caplog.messages
    with pytest.raises(InputError, match="--input-format hex"):
        read(saved(printouts(DATA)[form]), 23, "auto")


@pytest.mark.parametrize("form", ["repr", "hex", "colons", "list", "escapes"])
def test_a_line_of_any_length(form, saved, monkeypatch):
    monkeypatch.setattr(source, "PIECE", 200)
    assert bytes(read(saved(printouts(DATA * 3)[form]), 8)) == DATA * 3


@pytest.mark.parametrize("bits", [6, 8, 12, 18, 20, 23, 24])
def test_every_word_length(bits, dumped, rng):
    words = rng.integers(0, 1 << bits, 21).tolist()
    assert read(dumped("od -tx1", packed(words, bits)), bits) == words


SWAPPING = ["hexdump", "hexdump -x", "xxd -e", "xxd -e -g2"]
SWAPPING += [f"od {flags}" for flags in ("", "-x", "-tx4", "-tx2z", "-Ax", "-An", "-An -x")]


@pytest.mark.parametrize("command", SWAPPING)
def test_swapped_bytes_are_refused(command, dumped):
    with pytest.raises(InputError, match="byte order"):
        read(dumped(command, DATA[:48]), 24)


@pytest.mark.parametrize("command", ["xxd -b", "od -b", "od -c", "od -tu1", "od -An -tx1"])
def test_other_radixes_and_uncounted_repeats_are_refused(command, dumped):
    with pytest.raises(InputError):
        read(dumped(command, DATA), 8)


@pytest.mark.parametrize(
    ("command", "data", "file_format", "warning"),
    [
        ("xxd -e", bytes(range(128, 140)), "hex", "if xxd had -e"),
        ("od -Ad -tx1", bytes(160), "hex", "took the offsets for octal"),
        ("od -An -x", DATA[:12], "auto", "byte order"),
        ("od -An", DATA[:48], "auto", "byte order"),
    ],
)
def test_what_nothing_settles_gets_a_warning(command, data, file_format, warning, dumped, caplog):
    read(dumped(command, data), 8 if file_format == "hex" else 24, file_format)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0000: a5 ca\n0004: b2 12\n", "line 2: offset 0004 does not follow"),
        ("0000: a5 ca\nb2 12\n", "line 2: offset b2 does not follow"),
        ("0000: a5 ca\n*\n", "line 2: no offset follows"),
        ("0000: a5 cg b2\n", "line 1: 'cg' is neither"),
        ("a5 ca\nb2 1\n", "line 2: '1' is not a byte"),
        ("165 202 178", "'165' is not a byte in hex"),
        ("[165, 256]", "'256' is not a byte"),
        ("uint16_t rx[] = {0xcaa5, 0x12b2};", "'0xcaa5' is not a byte"),
        ("[165, 202,", "never closed"),
        (str(np.zeros(2000, np.uint8)), "left out"),
        (b"\xa5\x01\x02", "binary data.*packed"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_dump_is_refused_with_its_place(content, message, saved):
    with pytest.raises(InputError, match=message):
        read(saved(content), 8)


def test_characters_that_start_with_a_semicolon(dumped, saved):
    for data in (b";\x9b\x81" + DATA, b";" * 40, b";"):
        assert bytes(read(dumped("xxd", data), 8)) == data
    assert bytes(read(saved("0000: 3b 41 00 ; ;A.\n"), 8)) == b";A\0"


def test_a_title_an_edited_byte_and_hexlify(saved, caplog):
    assert read(saved("$ xxd rx.bin\n00000000: a541 b2  ...\n"), 24) == [0xA541B2]
    assert bytes(read(saved(repr(binascii.hexlify(DATA * 30))), 8)) == DATA * 30
    assert "for a header" in caplog.messages[0] and "hexlify" in caplog.messages[1]


@pytest.mark.parametrize(("content", "bits"), [("24 61 58 78 5f 40", 23), ("04 20 14", 6)])
def test_words_that_could_be_packed_bytes_get_a_warning(content, bits, saved, caplog):
    assert read(saved(content), bits, "auto") != read(saved(content), bits)
    (warning,) = caplog.messages
    assert "--input-format hex" in warning


def test_the_zeros_that_end_a_run_do_not_pass_for_a_digit(dumped):
    path = dumped("xxd -p", packed([0xA5C] * 20 + [0x0F0], 12))
    with pytest.raises(InputError, match=r"line 2.*--input-format hex"):
        read(path, 12, "auto")


def test_words_in_whole_bytes_do_not_pass_for_packed_ones(saved, caplog):
    read(saved("0a5c 0123 07e1"), 12)
    assert "--input-format padded" in caplog.text


def test_soft_bytes_need_their_type(dumped, rng):
    signs = 1 - 2 * gf2.unpack(load_code("m17").codewords[[0xA5C, 0x123]], 24)
    values = signs * rng.integers(1, 128, signs.shape)
    path = dumped("xxd", values.astype(np.int8).tobytes())
    assert (read_words(path, Options(code="m17", soft_bits=8), "hex") == values).all()
    with pytest.raises(InputError, match=r"--hard.*--soft-bits 8"):
        read_words(path, Options(code="m17"), "hex")
    with pytest.raises(InputError, match="--input-format hex"):
        read_words(path, Options(code="m17"))
    path = dumped("xxd", (127 - values).astype(np.uint8).tobytes())
    (decoded,) = decode_file(path, Options(code="m17"), "hex", input_max=255)
    assert decoded.message.tolist() == [0xA5C, 0x123]


@pytest.mark.parametrize(
    ("content", "file_format", "fix"),
    [
        ("a5 ca b2 12 30 ac\n", "packed", "hex"),
        ("a5cab2", "packed", "hex"),
        (repr(b"\xa5\xca\xb2\x120\xac~\x1e\x82"), "packed", "hex"),
        ("a5cab2".encode("utf-16-le"), "packed", "hex"),
        ("a5cab2\r\n1230ac\r\n\r\n", "padded", "text"),
        ("101001011100101010110010", "packed", "bits"),
    ],
)
def test_text_in_a_format_of_bytes_gets_a_warning(content, file_format, fix, saved, caplog):
    read(saved(content), 8, file_format)
    assert "is text" in caplog.text and f"give --input-format {fix}" in caplog.text


@pytest.mark.parametrize(
    ("name", "file_format"), [("w", "int8"), ("w", "int16"), ("w.f32", "auto")]
)
def test_text_as_raw_samples_gets_a_warning(name, file_format, saved, caplog):
    list(read_soft(saved("-0.9 1.2" * 12, name), 24, file_format))
    assert "give --input-format text" in caplog.text


def test_bytes_seldom_pass_for_text(saved, caplog):
    for word in load_code("m17").codewords[::16].tolist():
        read(saved(word.to_bytes(3, "big")), 24, "packed")
    list(read_soft(saved(bytes([32, 96, 100, 40] * 6)), 24, "uint8"))
    assert "is text" not in caplog.text


def test_memory_does_not_grow_with_the_repeats(saved):
    path = saved(f"00000000  {bytes(16).hex(' ')}\n*\n00060000\n")
    tracemalloc.start()
    assert sum(map(len, read_integers(path, 24, "hex"))) == 0x20000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_500_000
