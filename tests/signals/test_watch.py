"""Input that is valid but likely a mistake keeps its result, and gets one warning with the fix."""

import re

import numpy as np
import pytest

import golayhw
from golayhw import Options
from golayhw.cli import main
from golayhw.code import gf2
from golayhw.coding.arrays import port_words

MESSAGES = [0xA5C, 0x123, 0x7E1, 0x000]
BITS = gf2.unpack(golayhw.encode(MESSAGES, "m17"), 24)
SIGNS = 1.0 - 2 * BITS


@pytest.fixture
def run(tmp_path, capsys):
    def command(line, array, name="w.npy", status=0):
        save = {".npy": np.save, ".txt": lambda path, a: np.savetxt(path, a, "%g")}
        save.get(name[-4:], lambda path, a: a.tofile(path))(tmp_path / name, array)
        arguments = [str(tmp_path / name) if each == "FILE" else each for each in line.split()]
        assert main([*arguments, "--code", "m17"]) == status
        out, err = capsys.readouterr()
        notes = [each for each in err.splitlines() if each.startswith(("warning", "golayhw"))]
        return [int(each.split()[0], 16) for each in out.splitlines()], notes

    return command


@pytest.mark.parametrize(
    ("flags", "array", "fix"),
    [
        ("", BITS, "--hard"),
        ("", BITS == 1, "--hard"),
        ("--soft-format logit", BITS, "--input-max 1"),
        ("--soft-format unsigned", BITS, "--input-max 1"),
        ("", 0.1 + 0.8 * BITS, "--input-max 1"),
        ("", 20 + 200 * BITS, "--soft-format unsigned --soft-bits 8"),
        ("--scale 0.1", 20 + 200 * BITS, "--input-max 255"),
        ("--soft-format unsigned --soft-bits 8", 15 * BITS, "--soft-bits 4"),
        ("", 60_000 * BITS, "--input-max 65535"),
        ("--hard", BITS.ravel(), "--input-format bits"),
        ("--hard", np.packbits(BITS), "--input-format packed"),
    ],
)
def test_the_flag_that_a_warning_names_gives_the_messages(flags, array, fix, run):
    for name in ("w.npy", "w.txt")[: 1 + (array.dtype != np.uint8)]:
        wrong, (warning,) = run(f"decode FILE {flags}", array, name)
        assert wrong != MESSAGES and fix in warning
        assert run(f"decode FILE {flags} {fix}", array, name) == (MESSAGES, [])


def test_message_bits_and_bytes(run):
    bits = gf2.unpack(MESSAGES, 12).ravel()
    for array in (bits, np.packbits(bits)):
        wrong, (warning,) = run("encode FILE", array)
        assert wrong == golayhw.load_code("m17").codewords[array].tolist()
        fix = re.search(r"--input-format \w+", warning)[0]
        assert run(f"encode FILE {fix}", array) == (gf2.pack_array(BITS).tolist(), [])


def test_sixteen_bit_values_are_decoded_exactly_or_at_any_port(run, tmp_path):
    values = np.where(BITS, 0x8000, 0x7FFE)
    _, (error,) = run("decode FILE --soft-format unsigned", values, status=2)
    assert "--input-max 65535" in error
    assert run("decode FILE --input-max 65535", values) == (MESSAGES, [])
    np.save(tmp_path / "a.npy", np.resize([0, 0x7FFF, 0xFFFF], 24))
    for form, due in (("llr", [7, 0, -7]), ("logit", [-7, 0, 7]), ("unsigned", [0, 7, 14])):
        words = golayhw.read_words(tmp_path / "a.npy", Options(soft_format=form), input_max=65535)
        assert words[0, :3].tolist() == due


def test_simulate_warns_once(run):
    words, (warning,) = run("simulate encoder --input FILE", gf2.unpack(0xA5C, 12))
    assert len(words) == 12 and "--input-format bits" in warning


def test_soft_words_for_a_core_or_a_board_are_doubted_too(tmp_path, caplog):
    np.save(tmp_path / "a.npy", BITS)
    assert (port_words(Options(), golayhw.read_words(tmp_path / "a.npy", "m17")) == BITS).all()
    of_file, of_array = caplog.messages
    assert "--hard" in of_file and "hard_decode" in of_array


def test_one_negative_value_anywhere_clears_a_file(run):
    values = np.ones((9000, 24), np.int8)
    assert len(run("decode FILE", values)[1]) == 1
    values[-1, -1] = -1
    assert run("decode FILE", values)[1] == []


def test_a_reader_that_stops_early_is_warned(tmp_path, caplog):
    np.save(tmp_path / "a.npy", BITS)
    batches = golayhw.decode_file(tmp_path / "a.npy", "m17")
    next(batches)
    batches.close()
    assert "no soft value is negative" in caplog.text


def test_complex_samples(run):
    samples = (SIGNS + 0.2j).astype("<c8")
    assert run("decode FILE", samples, "w.cf32") == (MESSAGES, [])
    assert "phase" in run("decode FILE", samples * 1j, "w.cf32")[1][0]
    assert "--input-format complex64" in run("decode FILE", samples, "w.f32")[1][0]
    assert golayhw.decode(samples, "m17").message.tolist() == MESSAGES
    assert (golayhw.quantize(samples) == golayhw.quantize(SIGNS)).all()


@pytest.mark.parametrize(
    ("call", "array", "warning"),
    [
        (golayhw.decode, BITS, "hard_decode"),
        (golayhw.decode, 7 * BITS, "unsigned"),
        (golayhw.decode, 0.9 * BITS, "probabilities"),
        (golayhw.decode, SIGNS * (1 + 1j), "phase"),
        (golayhw.hard_decode, BITS, "bits"),
        (golayhw.hard_decode, BITS.ravel().tolist(), "bits"),
        (golayhw.hard_decode, [0xA5, 0xCA, 0xB2], "packed"),
        (golayhw.encode, BITS[0, :12], "bits"),
        (golayhw.encode, bytearray(b"abc"), "packed"),
        (golayhw.decode, SIGNS, None),
        (golayhw.hard_decode, [1, 3, 7], None),
        (golayhw.encode, [0, 1], None),
        (golayhw.encode, range(240), None),
    ],
)
def test_arrays(call, array, warning, caplog):
    call(array, "m17")
    assert [warning in each for each in caplog.messages] == ([True] if warning else [])
