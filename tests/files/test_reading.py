"""What the user says of a file: its column, the values to skip, and that it is tdata."""

import io
import re

import numpy as np
import pytest

from golayhw import InputError, Options, decode_file, encode, read_words
from golayhw.cli import main
from golayhw.code import gf2
from golayhw.coding import sampling
from golayhw.files import batch, binary
from golayhw.model.beats import input_integers

MESSAGES = [0xA5C, 0x123, 0x7E1, 0x0F0]
WORDS = encode(MESSAGES, "m17").tolist()
BITS = gf2.unpack(WORDS, 24)
OCTETS = np.packbits(BITS).tolist()
SOFT = (1 - 2 * BITS) * np.random.default_rng(4).integers(1, 8, (4, 24))
DECODER, HARD = Options(code="m17"), Options("hard-decoder", code="m17")
ILA = "Sample in Buffer,Sample in Window,TRIGGER,{}\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,{}\n"


def lines(line, values):
    return "".join(line.format(value, i=i) + "\n" for i, value in enumerate(values))


@pytest.fixture
def run(saved, capsys):
    def command(line, content):
        status = main([*line.split(), str(saved(content)), "--code", "m17"])
        out, err = capsys.readouterr()
        return status, [int(each.split()[0], 16) for each in out.splitlines()], err

    return command


@pytest.mark.parametrize(
    ("header", "row", "name", "number"),
    [
        ("time,rx,tx\n", "0.{i},{:06x},000000", "rx", 2),
        ("Run 7\n\nTime [s];Value;Parity Error;Note\n", "0,{i};0x{:06X};;50%", "value", 2),
        (',"from, to",adc\n', '{i},"a, #b",{:06x}', "adc", 3),
        ("a\tb\tu_rx/word[23:0]\n", "\t{i}\t{:024b}", "word", 3),
        ("t,w\ns,-\n", "{i},{:06x}", "w", 2),
        ("# t w\n", "{i}   {:x}", "w", 2),
        ("t,bytes\n", "{i},{:06x}", "Bytes", "2"),
    ],
)
def test_a_column_by_its_name_or_number(header, row, name, number, saved):
    path = saved(header + lines(row, WORDS))
    for column in (name, number):
        assert read_words(path, HARD, column=column).tolist() == WORDS


@pytest.mark.parametrize("label", ["up; first", "up\tfirst"])
@pytest.mark.parametrize("column", ["data", 2, None])
def test_a_label_may_hold_another_delimiter(label, column, saved):
    path = saved("name,data\n" + lines("up,0x{:02X}", OCTETS).replace("up", label, 1))
    assert read_words(path, HARD, "hex", column=column).tolist() == WORDS


def test_a_column_of_soft_values_bytes_or_bits(saved):
    path = saved("t;i;q\n" + lines("{i};{},0;0", SOFT.ravel()))
    assert (read_words(path, DECODER, column="i") == SOFT).all()
    for line, values, file_format in (("0x{:02X}", OCTETS, "hex"), ("{}", BITS.ravel(), "bits")):
        path = saved('name,"rx"\n' + lines('"Async Serial",' + line, values))
        assert read_words(path, HARD, file_format, column="rx").tolist() == WORDS


@pytest.mark.parametrize(
    ("radix", "cell", "values"),
    [
        ("HEX", "{:06x}", WORDS),
        ("UNSIGNED", "{}", WORDS),
        ("BINARY", "{:024b}", WORDS),
        ("SIGNED", "{}", [(word ^ 1 << 23) - (1 << 23) for word in WORDS]),
    ],
)
def test_vivados_analyser_declares_the_radix(radix, cell, values, saved):
    path = saved(ILA.format("rx[23:0]", radix) + lines("{i},{i},0," + cell, values))
    assert read_words(path, HARD).tolist() == WORDS
    path = saved(ILA.format("ok,rx[23:0]", f"HEX,{radix}") + lines("{i},{i},0,1," + cell, values))
    assert read_words(path, HARD, column=5).tolist() == WORDS
    with pytest.raises(InputError, match=r"--column with one of ok, rx\[23:0\]"):
        read_words(path, HARD)


@pytest.mark.parametrize(
    ("content", "reading", "message"),
    [
        ("t,rx\n0,a5cab2\n", {"column": "tx"}, "no column tx; it has t, rx"),
        ("t,rx\n0,a5cab2\n", {"column": 3}, "no column 3; it has t, rx"),
        ("t,rx\n0,a5cab2\n", {"column": 0}, "a number from 1"),
        ("rx,rx\n0,a5cab2\n", {"column": "rx"}, "--column 1 or 2"),
        ("t,rx,ok\n0,,1\n", {"column": "rx"}, "line 2: an empty cell"),
        ("t,rx\n0,5,a5cab2\n", {"column": "rx"}, "line 2: 3 cells"),
        ("0,12g\n1,a5cab2\n", {"column": 2}, "line 1: '12g'"),
        ("t,rx,tx\n0.5,a5cab2,a5cab2\n", {}, "--column"),
        ("\0\0\0", {"column": 1, "file_format": "uint8"}, "no columns"),
        ("a5cab2\n1230ac\n\x1b[0m\n", {}, "line 3: .* control character '.x1b'; remove it$"),
        ("a5cab2", {"skip": -1}, "--skip must be"),
    ],
)
def test_a_column_that_cannot_be_read(content, reading, message, saved):
    with pytest.raises(InputError, match=message):
        read_words(saved(content), HARD, **reading)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def wrapped(values, count):
    return "".join(
        f"{' '.join(map(str, values[i : i + count]))}\n" for i in range(0, len(values), count)
    )


@pytest.mark.parametrize(("before", "after"), [(5, 0), (19, 5), (53, 23)])
def test_a_skip_leaves_out_values_or_bits(before, after, saved, monkeypatch):
    for module in (batch, binary):
        monkeypatch.setattr(module, "BATCH", 1)
    values = np.r_[[3] * before, SOFT.ravel(), [3] * after]
    forms = [(values.astype("<f4").tobytes(), "float32"), (npy(values), "auto")]
    forms += [(wrapped(values, count), "auto") for count in (1, 10, 24, 1000)]
    for content, file_format in forms:
        assert (read_words(saved(content), DECODER, file_format, skip=before) == SOFT).all()
    bits = np.r_[[1] * before, BITS.ravel(), [0] * min(after, 5)].astype(np.uint8)
    packed = np.packbits(bits).tobytes()
    forms = [(packed, "packed"), (packed.hex(), "hex"), (bits.tobytes(), "uint8")]
    forms += [(wrapped(bits, 7), "bits"), (npy(bits), "bits")]
    whole = gf2.pack_array(np.r_[bits[: before + 96], [0] * (-before % 24)].reshape(-1, 24))
    forms += [(lines("{:06x}", whole), "auto"), (npy(whole), "auto")]
    for content, file_format in forms:
        assert read_words(saved(content), HARD, file_format, skip=before).tolist() == WORDS


def test_an_error_after_a_skip_keeps_its_place(saved):
    with pytest.raises(InputError, match="line 30: 9 is outside"):
        read_words(saved("nan\n" * 3 + "-1\n" * 26 + "9\n" + "1\n" * 21), DECODER, skip=3)
    with pytest.raises(InputError, match=r"line 3: the row before this one has 23 values"):
        read_words(saved("1 " * 24 + "\n" + "1 " * 23 + "\n" + "1 " * 24), DECODER, skip=3)


@pytest.mark.parametrize("code", ["m17", "p25-23", "p25-18"])
@pytest.mark.parametrize("soft_format", ["llr", "unsigned"])
@pytest.mark.parametrize("bits", [2, 5, 8])
def test_tdata_is_what_the_port_takes(code, soft_format, bits, saved, rng, caplog):
    options = Options(code=code, soft_format=soft_format, soft_bits=bits)
    port = options.soft_range
    values = rng.integers(port[0], port[-1] + 1, (5, options.code.n))
    words, digits = input_integers(options, values), -(-options.code.n * bits // 4)
    forms = [lines(f"{{:0{digits}x}}", words), "@0\n" + lines("0x{:048X}", words)]
    forms += [lines("{:x}", values.ravel() % len(port)), lines("8'h{:02x}", values.ravel() % 256)]
    for content in forms:
        assert (read_words(saved(content), options, "tdata") == values).all()
    assert not caplog.messages


def test_tdata_of_another_width(saved, caplog):
    path = saved(lines("{:024x}", input_integers(DECODER, SOFT)))
    with pytest.raises(InputError, match="give --soft-bits 4"):
        read_words(path, Options(soft_bits=3), "tdata")
    read_words(path, Options(soft_bits=6), "tdata")
    read_words(saved("7f\n8c\n" * 12), DECODER, "tdata")
    assert ["--soft-bits" in each for each in caplog.messages] == [True, True]


@pytest.mark.parametrize(
    "content",
    [
        lines("{:024x}", input_integers(DECODER, SOFT)),
        lines("{:036x}", input_integers(Options(soft_bits=6), SOFT)),
        lines("{:x}", SOFT.ravel() % 16),
        lines("{:06x}", WORDS),
        ILA.format("d[95:0]", "HEX") + lines("{i},{i},0,{:024x}", input_integers(DECODER, SOFT)),
        ILA.format("d[23:0]", "HEX") + lines("{i},{i},0,{:06x}", WORDS),
    ],
    ids=range(6),
)
def test_the_advice_for_hex_gives_the_messages(content, run):
    status, _, error = run("decode", content)
    (advice,) = re.findall(r"give (--.*)", error)
    assert status == 2 and run(f"decode {advice}", content) == (0, MESSAGES, "")


def test_each_command_takes_the_flags(run):
    content = "t,m\n" + lines("{i},{:03x}", [0, *MESSAGES])
    for command in ("encode {}", "simulate encoder {} --input"):
        assert run(command.format("--column m --skip 12"), content)[:2] == (0, WORDS)


def test_a_row_that_is_commented_out_is_no_header(saved):
    path = saved(
        "# " + " ".join(f"{i}.12 {i}.5" for i in range(12)) + "\n" + wrapped(SOFT.ravel(), 24)
    )
    assert (read_words(path, DECODER) == SOFT).all()


def test_a_scale_that_erases_most_values_gets_a_warning_with_a_better_one(saved, caplog):
    values = np.tile(SOFT, (5, 1)) + 0.25
    read_words(saved(npy(values)), DECODER)
    values[0, 0] *= 1e5
    path = saved(npy(values))
    assert np.count_nonzero(read_words(path, DECODER)) == 1
    list(decode_file(path, DECODER, scale=0.01))
    first, second = (each for each in caplog.messages if "warning" in each)
    assert first == second and "analyze" in first
    (decoded,) = decode_file(path, DECODER, scale=float(re.search(r"--scale ([\d.]+)", first)[1]))
    assert decoded.message.tolist() == MESSAGES * 5 and caplog.text.count("warning") == 2


def test_erasures_are_not_taken_for_rounding_but_a_narrow_range_is(saved, caplog):
    read_words(saved(npy(np.r_[SOFT, np.zeros((20, 24))])), DECODER, scale=1)
    assert not caplog.messages
    read_words(saved(npy(127 - SOFT)), DECODER, input_max=255)
    assert "round to 0" in caplog.text


def test_a_sample_has_runs_from_across_a_file(saved, monkeypatch, caplog):
    monkeypatch.setattr(sampling, "WORDS", 1500)
    caplog.set_level("INFO")
    count, run = 40 * sampling.RUN - 100, sampling.RUN
    path = saved(np.arange(count, dtype="<f4").tobytes(), "a.f32")
    runs = sampling.sample_file(path, DECODER, skip=7).reshape(-1, run)
    assert (runs == 7 + run * np.c_[[0, 16, 32]] + np.arange(run)).all()
    assert sampling.sample_file(saved("1.5 -2 3"), DECODER).tolist() == [1.5, -2, 3]
    assert sampling.sample_file(saved("1.5\n" * 25), DECODER).tolist() == [1.5] * 25
    slipped = saved("".join(map(str, BITS.ravel())) + "101")
    assert sampling.sample_file(slipped, HARD, "bits").tolist() == WORDS
    assert "start" not in caplog.text
    words = sampling.sample_file(saved(lines("{:06x}", range(9000))), HARD)
    assert words.tolist() == list(range(4 * 345)) and "only its start" in caplog.text
